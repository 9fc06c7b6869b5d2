// Small helpers for the page. Text only ever goes in as text.

export function element(tag, className, parent, text = "") {
  const made = document.createElement(tag);
  made.className = className;
  made.textContent = text;
  parent.append(made);
  return made;
}

export function button(parent, text, title, action) {
  const made = element("button", "", parent, text);
  made.type = "button";
  made.title = title;
  made.addEventListener("click", action);
  return made;
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const figures = (value, digits = 10) => String(Number(value.toPrecision(digits)));
