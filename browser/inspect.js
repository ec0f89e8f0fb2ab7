// What the tests run inside a page. They call these functions by name.
/* exported look, seek, sweep, countFields, enterField, isValid, bringIntoView, paperColour, animationsOfAStep, timeSteps, overflows, middleOfTheFigure, foreignRequests */

const part = (selector) => document.querySelector(`.scene.running ${selector}`);

/** Resolves once the scene has answered all that it was asked. */
function idle() {
  return new Promise((resolve) => {
    const observer = new MutationObserver(check);
    function check() {
      if (document.querySelector(".scene.running[aria-busy=false]")) {
        observer.disconnect();
        resolve();
      }
    }
    observer.observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
    check();
  });
}

/** A scene hears of a new width only when the browser has drawn. */
async function settle() {
  await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  await idle();
}

async function look() {
  await settle();
  return { ...describe(), svg: part(".picture").innerHTML };
}

function describe() {
  const shapes = {};
  for (const shape of part(".picture").querySelectorAll("g[data-id]")) {
    const lines = [...shape.querySelectorAll("text")].map((text) => text.textContent);
    shapes[shape.dataset.id] = { text: lines.join(" "), tone: shape.getAttribute("class") };
  }
  return {
    step: part(".track input").valueAsNumber,
    lastStep: Number(part(".track input").max),
    position: part(".position").textContent,
    isPlaying: part("[name=play]").textContent === "Pause",
    says: part(".says").textContent,
    isBroken: part(".says").classList.contains("broken"),
    trouble: part(".trouble").textContent,
    refusal: part(".refusal").textContent,
    shapes,
    flaws: flaws(),
  };
}

function seek(step) {
  const slider = part(".track input");
  slider.value = String(step);
  slider.dispatchEvent(new Event("input"));
  return idle();
}

async function sweep(from) {
  await settle();
  const frames = [];
  for (let step = from; step <= Number(part(".track input").max); step++) {
    await seek(step);
    frames.push(describe());
  }
  return frames;
}

/** Returns where a text has ink. Its box also has the room between lines. */
function inkOf(text) {
  const box = text.getBoundingClientRect();
  const slack = 0.5;
  return { words: text.textContent, left: box.left + slack, right: box.right - slack, top: box.top + box.height / 6, bottom: box.bottom - box.height / 6 };
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const isInside = (a, frame) => a.left >= frame.left && a.right <= frame.right && a.top >= frame.top && a.bottom <= frame.bottom;

function flaws() {
  const found = [];
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) {
    found.push("the page scrolls sideways");
  }
  const place = document.querySelector(".scene.running");
  if (place.scrollWidth > place.clientWidth) {
    found.push("something is wider than the scene");
  }

  const frame = part("svg")?.getBoundingClientRect();
  const inks = [...part(".picture").querySelectorAll("text")].map(inkOf).filter((ink) => ink.words.trim() !== "");
  for (const [i, ink] of inks.entries()) {
    if (!isInside(ink, frame)) {
      found.push(`"${ink.words}" leaves the frame`);
    }
    for (const other of inks.slice(0, i).filter((earlier) => overlap(ink, earlier))) {
      found.push(`"${ink.words}" overlaps "${other.words}"`);
    }
  }
  return found;
}

const fieldsOf = (form) => document.querySelector(form)?.querySelectorAll("input, select");

/** Returns -1 if there is no such form. */
function countFields(form) {
  return fieldsOf(form)?.length ?? -1;
}

/** Makes a choice, or else empties a field and reports whether there is something to type. */
function enterField(form, index, value) {
  const field = fieldsOf(form)[index];
  field.focus();
  if (field instanceof HTMLInputElement) {
    field.value = "";
    return value !== "";
  }
  field.value = value;
  if (field.selectedIndex < 0) {
    throw new Error(`${form} has no choice "${value}"`);
  }
  return false;
}

function isValid(form) {
  return document.querySelector(form).checkValidity();
}

async function bringIntoView() {
  if (document.querySelector(".scene.running")) {
    await settle();
  }
  document.querySelector(".scene")?.scrollIntoView({ block: "center" });
  return true;
}

function paperColour() {
  return getComputedStyle(part(".paper")).fill;
}

async function animationsOfAStep(step) {
  await seek(step - 1);
  await Promise.allSettled(part(".picture").getAnimations({ subtree: true }).map((animation) => animation.finished));
  await seek(step);
  return part(".picture").getAnimations({ subtree: true }).length;
}

/** Returns the longest wait for a frame: over these actions with all their steps, and then over some steps past the end. */
async function timeSteps(actions, stepsPastTheEnd) {
  let slowest = { ms: 0, what: "" };
  async function time(what, move) {
    const start = performance.now();
    move();
    await idle();
    const ms = performance.now() - start;
    slowest = ms > slowest.ms ? { ms, what } : slowest;
  }
  const step = () => time("a step", () => part("[name=next]").click());

  for (const [verb, ...values] of actions) {
    const form = part(`form[data-verb="${verb}"]`);
    form.querySelectorAll("input, select").forEach((field, i) => (field.value = values[i]));
    await time(verb, () => form.requestSubmit());
    while (part(".track input").value !== part(".track input").max) {
      await step();
    }
  }
  for (let i = 0; i < stepsPastTheEnd; i++) {
    await step();
  }
  return slowest;
}

/** Opens every fold, and returns what sticks out of the window without a box of its own to scroll in. */
function overflows() {
  for (const fold of document.querySelectorAll("details")) {
    fold.open = true;
  }
  const scrolled = "pre code *, .table-wrapper *, figure :checked + .frame img, .scene svg *";
  const { clientWidth, scrollWidth } = document.documentElement;
  const sticksOut = (element) => {
    const { left, right } = element.getBoundingClientRect();
    return left < -1 || right > clientWidth + 1;
  };
  const found = [...document.querySelectorAll(`main :not(${scrolled})`)].filter(sticksOut).map((element) => element.outerHTML.slice(0, 100));
  return scrollWidth > clientWidth ? ["the page", ...found] : found;
}

/** Returns which point of the first figure is in the middle of its frame, in pixels from its left edge. */
async function middleOfTheFigure() {
  await new Promise(requestAnimationFrame);
  const frame = document.querySelector("figure .frame");
  return frame.scrollLeft + frame.clientWidth / 2;
}

function foreignRequests() {
  return performance.getEntriesByType("resource").map(({ name }) => name).filter((url) => new URL(url).origin !== location.origin);
}
