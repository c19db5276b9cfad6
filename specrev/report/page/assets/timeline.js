// The timeline follows the current step, and a click on it goes to a step. It precedes plan.js.
function showTime(time, step) {
  const timeline = document.querySelector("[data-revision]:not(.off) > .timeline");
  timeline.style.setProperty("--now", `${(100 * time) / timeline.dataset.end}%`);
  for (const lane of timeline.querySelectorAll(":scope > .lane")) {
    const current = Boolean(lane.querySelector(`.met[data-step="${step}"]`));
    lane.classList.toggle("current", current);
    const top = lane.offsetTop - timeline.firstElementChild.offsetHeight;
    const bottom = lane.offsetTop + lane.offsetHeight - timeline.clientHeight;
    if (current) timeline.scrollTop = Math.max(bottom, Math.min(top, timeline.scrollTop));
  }
}

for (const track of document.querySelectorAll(".track")) {
  track.onclick = (event) => {
    const { left, width } = track.getBoundingClientRect();
    const time = ((event.clientX - left) / width) * track.closest(".timeline").dataset.end;
    goTo(Number(event.target.dataset.step ?? plans[chosen].times.findLastIndex((other) => other <= time)));
  };
}
