from chordwise.campaign.job import running
from chordwise.priors.published import method1_prior, method2_prior
from chordwise.priors.settings import Method1Settings, Method2Settings

with running(globals()) as job:
    if job.wildcards.method == "method1":
        settings = job.settings("method1", Method1Settings)
        job.write(method1_prior(job.read_optional("shapes"), job.column("aspect_ratio"), settings))
    else:
        job.write(method2_prior(job.read("shapes"), job.settings("method2", Method2Settings)))
