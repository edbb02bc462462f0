// Added to the page while a run is watched. The plots keep the reader's choices through a reload.
"use strict";

function followRun(address, atFirst) {
  const banner = Object.assign(document.createElement("p"), { className: "live", hidden: true });
  document.querySelector("h1").after(banner);
  let drawn = "[]", heard = false, missed = 0, dragging = false;
  addEventListener("pointerdown", (event) => (dragging = Boolean(event.target.closest(".u-over"))));
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => (dragging = false));

  function draw(news) {
    const trends = JSON.stringify(news.trends);
    if (trends === drawn) return;
    drawn = trends;
    dispatchEvent(new CustomEvent("newscans", { detail: news.trends }));
  }

  window.takeNews = (news) => {
    [heard, missed] = [true, 0];
    if (dragging) return;
    // A copy of an older page would find the same difference after every reload.
    if (news.edition !== atFirst.edition && history.state?.awaited !== news.edition) {
      history.replaceState({ ...history.state, awaited: news.edition }, "");
      return location.reload();
    }
    banner.hidden = false;
    banner.textContent = `Live. New scans join the trend as they come, and are provisional${news.trends.length ? ` (the latest came at ${news.updated})` : ""}. The rest of the page is from ${news.made}.`;
    draw(news);
  };

  function listen() {
    const script = Object.assign(document.createElement("script"), { src: `${address}?${Date.now()}` });
    const again = () => { script.remove(); setTimeout(listen, 1000); };
    script.onload = again;
    // The file goes when watching ends, but can also be out of reach while it is replaced.
    script.onerror = () => (++missed < 2 ? again() : heard && location.reload());
    document.head.append(script);
  }

  draw(atFirst);
  listen();
}
