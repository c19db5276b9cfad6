// Stepping through the plans. It follows map.js.
const plans = data.plans;
let chosen = 0;
let step = 0;
let timer = null;

function goTo(wanted) {
  const plan = plans[chosen];
  const count = plan.names.length;
  // Past the end, the loop begins again.
  const looped = plan.loopStart + ((wanted - plan.loopStart) % (count - plan.loopStart));
  step = wanted < count ? Math.max(0, wanted) : looped;
  const [x, y] = plan.points[step];
  element("robot").setAttribute("cx", x);
  element("robot").setAttribute("cy", y);
  // The robot faces the next place that is somewhere else.
  const ahead = (i) => plan.points[i < count ? i : plan.loopStart + i - count];
  let next = step + 1;
  const end = 2 * count - plan.loopStart;
  while (next < end && ahead(next)[0] === x && ahead(next)[1] === y) next += 1;
  const angle = next < end ? Math.atan2(ahead(next)[1] - y, ahead(next)[0] - x) : 0;
  element("heading").classList.toggle("off", next === end);
  element("heading").style.transform = `translate(${x}px, ${y}px) rotate(${angle}rad) scale(var(--unit))`;
  element("slider").value = step;
  const name = plan.names[step];
  const task = plan.tasks[step];
  const labels = (plan.holding[step] || []).filter((label) => label !== name && label !== task);
  const exceptions = plan.exceptions[step];
  element("step").textContent =
    `Step ${step}, ${plan.times ? `at ${plan.moments[step]}, ` : ""}in the ${step < plan.loopStart ? "prefix" : "loop"}: ${name}` +
    (labels.length ? ` (${labels.join(", ")})` : "") +
    (task === undefined ? "" : `, doing ${task}`) +
    (plan.pauses[step] ? `, then pausing for ${plan.pauses[step]}` : "") +
    (exceptions ? `, ${[...new Set(exceptions)].join(" and ")}` : "");
  element("step").classList.toggle("excepted", Boolean(exceptions));
  for (const row of document.querySelectorAll("tr[data-step]")) {
    row.classList.toggle("current", Number(row.dataset.step) === step);
  }
  if (plan.times) showTime(plan.times[step], step);
  document.querySelectorAll("#counters li").forEach((gauge, number) => {
    const value = plan.counters[number][step];
    gauge.querySelector("meter").value = value;
    gauge.querySelector("output").value = value.toLocaleString("en");
  });
}

function choose(number) {
  chosen = (number + plans.length) % plans.length;
  for (const part of document.querySelectorAll("[data-revision]")) {
    part.classList.toggle("off", Number(part.dataset.revision) !== chosen);
  }
  for (const button of document.querySelectorAll("[data-choice]")) {
    button.setAttribute("aria-pressed", Number(button.dataset.choice) === chosen);
  }
  const mark = document.querySelector("[data-revision]:not(.off) mark");
  if (mark) {
    const file = mark.closest("pre");
    const hidden = mark.offsetTop + 40 > file.clientHeight;
    file.scrollTop = hidden ? mark.offsetTop - file.clientHeight / 3 : 0;
  }
  element("slider").max = plans[chosen].names.length - 1;
  element("jump").disabled = Object.keys(plans[chosen].exceptions).length === 0;
  element("task").disabled = Object.keys(plans[chosen].tasks).length === 0;
  goTo(0);
}

function goToNext(kind) {
  const steps = Object.keys(plans[chosen][kind]).map(Number);
  goTo(steps.find((other) => other > step) ?? steps[0] ?? step);
}

function playOrPause() {
  const count = plans[chosen].names.length;
  const pause = Math.max(30, Math.min(700, 15000 / count));
  timer = timer ? clearInterval(timer) : setInterval(() => goTo(step + Math.ceil(count / 500)), pause);
  element("play").textContent = timer ? "Pause" : "Play";
}

const keys = new Map([
  ["ArrowRight", () => goTo(step + 1)],
  ["ArrowLeft", () => goTo(step - 1)],
  ["Home", () => goTo(0)],
  ["End", () => goTo(plans[chosen].names.length - 1)],
  ["e", () => goToNext("exceptions")],
  ["t", () => goToNext("tasks")],
  [" ", playOrPause],
  ["a", () => choose(chosen + 1)],
]);

if (plans.length) {
  element("back").onclick = keys.get("ArrowLeft");
  element("next").onclick = keys.get("ArrowRight");
  element("play").onclick = playOrPause;
  element("jump").onclick = keys.get("e");
  element("task").onclick = keys.get("t");
  element("slider").oninput = (event) => goTo(Number(event.target.value));
  for (const row of document.querySelectorAll("tr[data-step]")) {
    row.onclick = () => goTo(Number(row.dataset.step));
  }
  for (const button of document.querySelectorAll("[data-choice]")) {
    button.onclick = () => choose(Number(button.dataset.choice));
    button.title = "A key";
  }
  document.addEventListener("keydown", (event) => {
    const pressesButton = event.key === " " && event.target.tagName === "BUTTON";
    if (keys.has(event.key) && !pressesButton && !(event.ctrlKey || event.altKey || event.metaKey)) {
      event.preventDefault();
      keys.get(event.key)();
    }
  });
  choose(0);
}
