"""Results in; tables, figures and pages out.

Start with `campaign_report.write_report`, or `tables` for the CSV files.
"""
