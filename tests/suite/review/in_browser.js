// Runs in a page that holds a review in a frame, and leaves what it measured in the title.
function measure(page) {
  const isShown = (element) => element.checkVisibility();
  const rows = [...page.querySelectorAll(".instance tr")];
  const seen = {
    rows: rows.length,
    rowsInView: rows.filter(isShown).length,
    height: page.documentElement.scrollHeight,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    firstRow: rows[0].textContent,
    verdictTop: page.getElementById("verdict").getBoundingClientRect().top,
    waveforms: [...page.querySelectorAll("svg.chart")].filter((own) => own.getBBox().width > 0).length,
  };
  const last = [...page.querySelectorAll(".instance")].pop();
  last.querySelector("summary").click();
  seen.opensOnClick = last.open;
  return seen;
}

const frame = document.querySelector("iframe");
frame.onload = () => (document.title = JSON.stringify(measure(frame.contentDocument)));
frame.src = "review.html";
