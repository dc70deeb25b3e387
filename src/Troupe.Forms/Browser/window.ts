import type { Entities, Input, View } from "./wire";

export function make<K extends keyof HTMLElementTagNameMap>(tag: K, className: string, ...children: (Node | string)[]): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export function isText(element: unknown): element is HTMLInputElement | HTMLTextAreaElement {
  return (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) && element.selectionStart !== null;
}

/** One form. Its elements are kept from one screen to the next, and with them the browser's own editing state. */
export class FormWindow {
  readonly element = make("section", "form");
  private readonly bar = make("header", "");
  private readonly body = make("div", "body");
  private readonly line = make("footer", "");
  private readonly panel = make("div", "panel");
  private readonly repeats = new WeakMap<Element, { template: HTMLElement; rows: HTMLElement[] }>();
  private readonly drawn = { bar: "", panel: "", layout: "" };

  constructor(private nonce: string, private send: (input: Input) => void) {
    this.line.role = "status";
    this.element.append(this.bar, this.panel, this.body, this.line);
  }

  draw(view: View): void {
    this.element.dataset.form = view.name;
    this.element.ariaLabel = view.title;
    this.element.classList.toggle("active", view.isActive);
    this.element.classList.toggle("modal", view.isModal);
    if (this.changed("layout", view.layout)) this.load(view.layout);
    if (this.changed("bar", [view.title, view.menus, view.toolbar])) this.drawBar(view);
    if (this.changed("panel", [view.panel?.kind, view.panel?.kind === "profile" || view.panel?.kind === "zoom" || view.panel])) this.drawPanel(view);
    this.body.inert = view.panel !== null;
    this.body.querySelector(".problem")?.remove();
    this.fill(this.body, view.entities);
    const blamed = view.notice?.field ? this.field(view.notice.field, view.notice.occurrence) : null;
    if (blamed) {
      blamed.ariaInvalid = "true";
      blamed.after(Object.assign(make("span", "problem", view.notice?.text ?? ""), { role: "alert" }));
    }
    this.line.textContent = blamed ? "" : view.notice?.text ?? "";
    this.line.classList.toggle("error", Boolean(view.notice?.error));
    const area = this.panel.querySelector("textarea");
    if (area && view.panel && area.value !== view.panel.text) area.value = view.panel.text;
  }

  focus(view: View, withCursor: boolean): void {
    const target = view.panel ? this.panel.querySelector<HTMLElement>("textarea, input, button") : view.focus && this.field(view.focus.field, view.focus.occurrence);
    const moves = target !== document.activeElement;
    if (moves) target?.focus();
    if ((moves || withCursor) && view.focus && isText(target) && (!view.panel || view.panel.kind === "zoom")) target.setSelectionRange(view.focus.start, view.focus.end);
  }

  private changed(part: "bar" | "panel" | "layout", content: unknown): boolean {
    const before = this.drawn[part];
    return before !== (this.drawn[part] = JSON.stringify(content));
  }

  private field(name: string, occurrence: number): HTMLElement | null {
    return this.body.querySelector(`[data-uf-field="${CSS.escape(name)}"][data-occurrence="${occurrence}"]`);
  }

  private button(title: string, input: Input): HTMLElement {
    const button = make("button", "", title);
    button.addEventListener("click", () => {
      button.closest("details")?.removeAttribute("open");
      button.blur();
      this.send(input);
    });
    return button;
  }

  private drawBar(view: View): void {
    const choices = (menu: string, items: { title: string }[]) => items.map(item => this.button(item.title, { kind: "choose", field: menu, text: item.title }));
    const menus = view.menus.map(menu => Object.assign(make("details", "", make("summary", "", menu.title), make("div", "", ...choices(menu.title, menu.items))), { name: "menu" }));
    this.bar.replaceChildren(make("h2", "", view.title), ...menus, make("div", "tools", ...choices("", view.toolbar)));
  }

  private drawPanel({ panel }: View): void {
    this.panel.hidden = !panel;
    if (!panel) return this.panel.replaceChildren();
    if (panel.kind === "question") return this.panel.replaceChildren(make("p", "", panel.text), ...panel.replies.map((reply, index) => this.button(reply, { kind: "answer", number: index + 1 })));
    const control = panel.kind === "file" ? Object.assign(make("input", ""), { type: "file" }) : Object.assign(make("textarea", ""), { rows: panel.kind === "profile" ? 1 : 14, readOnly: panel.kind === "help" || panel.kind === "messages" });
    const title = { file: "File to insert", profile: "Text to find", zoom: "Zoom", help: "Help" }[panel.kind] ?? "Messages";
    this.panel.replaceChildren(make("label", "", title, control), this.button("Done", panel.kind === "file" ? { kind: "file", bytes: "" } : { kind: "macro", text: "^ACCEPT" }));
  }

  private load(layout: string): void {
    const template = document.createElement("template");
    template.innerHTML = layout;
    for (const style of template.content.querySelectorAll<HTMLElement>("style, link")) style.setAttribute("nonce", this.nonce);
    for (const styled of template.content.querySelectorAll<HTMLElement>("[data-uf-style]")) styled.style.cssText = styled.dataset.ufStyle ?? "";
    this.body.replaceChildren(template.content);
  }

  /** Fills the elements of these entities that are in a scope. Binder.cs has checked where each stands. */
  private fill(scope: HTMLElement, entities: Entities): void {
    for (const [name, occurrences] of Object.entries(entities)) {
      const first = scope.querySelector<HTMLElement>(`[data-uf-occurrence="${CSS.escape(name)}"]`);
      const rows = first ? this.repeat(first, occurrences.length) : [scope];
      occurrences.forEach((occurrence, index) => {
        const row = rows[index];
        if (first) row.classList.toggle("current", occurrence.isCurrent);
        for (const [field, text] of Object.entries(occurrence.fields)) {
          const selector = `[data-uf-field="${CSS.escape(`${field}.${name}`)}"]`;
          for (const element of row.querySelectorAll<HTMLElement>(selector)) put(element, text, occurrence.id);
        }
        this.fill(row, occurrence.entities);
      });
    }
  }

  private repeat(first: HTMLElement, count: number): HTMLElement[] {
    const { template, rows } = this.repeats.get(first) ?? { template: first.cloneNode(true) as HTMLElement, rows: [first] };
    this.repeats.set(first, { template, rows });
    while (rows.length < count) rows[rows.length - 1].after(rows[rows.length] = template.cloneNode(true) as HTMLElement);
    for (const row of rows.splice(Math.max(1, count))) row.remove();
    return rows;
  }
}

function put(element: HTMLElement, text: string, occurrence: number): void {
  element.dataset.occurrence = `${occurrence}`;
  element.ariaInvalid = null;
  if (element instanceof HTMLInputElement && element.type === "checkbox") element.checked = /^(true|t|1)$/i.test(text);
  else if (element instanceof HTMLInputElement && element.type === "radio") element.checked = element.value === text;
  else if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement || element instanceof HTMLSelectElement) {
    if (element.value !== text) element.value = text;
  } else {
    element.tabIndex = -1;
    if (element.textContent !== text) element.textContent = text;
  }
}
