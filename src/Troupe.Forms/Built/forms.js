// Built from ../Browser by `npm run build`.
"use strict";
(() => {
  // src/Troupe.Forms/Browser/link.ts
  var Link = class {
    constructor(script2, show2, fail) {
      this.script = script2;
      this.show = show2;
      this.fail = fail;
    }
    script;
    show;
    fail;
    waiting = [];
    flying = null;
    stale = false;
    socket = null;
    /** Whether a function is under way, after which the focus may be elsewhere. */
    get moving() {
      return [...this.flying ?? [], ...this.waiting].some((input) => input.kind === "macro" || input.kind === "choose");
    }
    send(input) {
      const last = this.waiting.at(-1);
      if (input.kind === "edit" && last?.kind === "edit" && last.form === input.form && last.field === input.field && last.number === input.number) this.waiting.pop();
      this.waiting.push(input);
      void this.flush();
    }
    look() {
      this.stale = true;
      void this.flush();
    }
    async flush() {
      if (this.flying || !this.stale && this.waiting.length === 0) return;
      this.flying = this.waiting.splice(0, 1e3);
      this.stale = false;
      try {
        const response = await fetch(location.pathname, { method: "POST", headers: { "X-Troupe-Token": this.script.dataset.token ?? "" }, body: JSON.stringify(this.flying) });
        if (!response.ok) throw new Error(await response.text());
        const { screen, ticket } = await response.json();
        if (screen.refused) this.waiting = [];
        this.show(screen, this.waiting.length === 0);
        this.listen(ticket);
      } catch (error) {
        this.waiting = [];
        this.fail(error instanceof TypeError ? "The server cannot be reached. Your last input may not have arrived." : error.message);
        if (error instanceof TypeError) setTimeout(() => this.look(), 3e3);
      }
      this.flying = null;
      await this.flush();
    }
    listen(ticket) {
      if (this.socket) return;
      this.socket = new WebSocket(new URL(`live?ticket=${encodeURIComponent(ticket)}`, this.script.src).href.replace(/^http/, "ws"));
      this.socket.onmessage = () => this.look();
      this.socket.onclose = () => setTimeout(() => {
        this.socket = null;
        this.look();
      }, 1e3);
    }
  };

  // src/Troupe.Forms/Browser/window.ts
  function make(tag, className, ...children) {
    const element = document.createElement(tag);
    element.className = className;
    element.append(...children);
    return element;
  }
  function isText(element) {
    return (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) && element.selectionStart !== null;
  }
  var FormWindow = class {
    constructor(nonce, send) {
      this.nonce = nonce;
      this.send = send;
      this.line.role = "status";
      this.element.append(this.bar, this.panel, this.body, this.line);
    }
    nonce;
    send;
    element = make("section", "form");
    bar = make("header", "");
    body = make("div", "body");
    line = make("footer", "");
    panel = make("div", "panel");
    repeats = /* @__PURE__ */ new WeakMap();
    drawn = { bar: "", panel: "", layout: "" };
    draw(view) {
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
    focus(view, withCursor) {
      const target = view.panel ? this.panel.querySelector("textarea, input, button") : view.focus && this.field(view.focus.field, view.focus.occurrence);
      const moves = target !== document.activeElement;
      if (moves) target?.focus();
      if ((moves || withCursor) && view.focus && isText(target) && (!view.panel || view.panel.kind === "zoom")) target.setSelectionRange(view.focus.start, view.focus.end);
    }
    changed(part, content) {
      const before = this.drawn[part];
      return before !== (this.drawn[part] = JSON.stringify(content));
    }
    field(name, occurrence) {
      return this.body.querySelector(`[data-uf-field="${CSS.escape(name)}"][data-occurrence="${occurrence}"]`);
    }
    button(title, input) {
      const button = make("button", "", title);
      button.addEventListener("click", () => {
        button.closest("details")?.removeAttribute("open");
        button.blur();
        this.send(input);
      });
      return button;
    }
    drawBar(view) {
      const choices = (menu, items) => items.map((item) => this.button(item.title, { kind: "choose", field: menu, text: item.title }));
      const menus = view.menus.map((menu) => Object.assign(make("details", "", make("summary", "", menu.title), make("div", "", ...choices(menu.title, menu.items))), { name: "menu" }));
      this.bar.replaceChildren(make("h2", "", view.title), ...menus, make("div", "tools", ...choices("", view.toolbar)));
    }
    drawPanel({ panel }) {
      this.panel.hidden = !panel;
      if (!panel) return this.panel.replaceChildren();
      if (panel.kind === "question") return this.panel.replaceChildren(make("p", "", panel.text), ...panel.replies.map((reply, index) => this.button(reply, { kind: "answer", number: index + 1 })));
      const control = panel.kind === "file" ? Object.assign(make("input", ""), { type: "file" }) : Object.assign(make("textarea", ""), { rows: panel.kind === "profile" ? 1 : 14, readOnly: panel.kind === "help" || panel.kind === "messages" });
      const title = { file: "File to insert", profile: "Text to find", zoom: "Zoom", help: "Help" }[panel.kind] ?? "Messages";
      this.panel.replaceChildren(make("label", "", title, control), this.button("Done", panel.kind === "file" ? { kind: "file", bytes: "" } : { kind: "macro", text: "^ACCEPT" }));
    }
    load(layout) {
      const template = document.createElement("template");
      template.innerHTML = layout;
      for (const style of template.content.querySelectorAll("style, link")) style.setAttribute("nonce", this.nonce);
      for (const styled of template.content.querySelectorAll("[data-uf-style]")) styled.style.cssText = styled.dataset.ufStyle ?? "";
      this.body.replaceChildren(template.content);
    }
    /** Fills the elements of these entities that are in a scope. Binder.cs has checked where each stands. */
    fill(scope, entities) {
      for (const [name, occurrences] of Object.entries(entities)) {
        const first = scope.querySelector(`[data-uf-occurrence="${CSS.escape(name)}"]`);
        const rows = first ? this.repeat(first, occurrences.length) : [scope];
        occurrences.forEach((occurrence, index) => {
          const row = rows[index];
          if (first) row.classList.toggle("current", occurrence.isCurrent);
          for (const [field, text] of Object.entries(occurrence.fields)) {
            const selector = `[data-uf-field="${CSS.escape(`${field}.${name}`)}"]`;
            for (const element of row.querySelectorAll(selector)) put(element, text, occurrence.id);
          }
          this.fill(row, occurrence.entities);
        });
      }
    }
    repeat(first, count) {
      const { template, rows } = this.repeats.get(first) ?? { template: first.cloneNode(true), rows: [first] };
      this.repeats.set(first, { template, rows });
      while (rows.length < count) rows[rows.length - 1].after(rows[rows.length] = template.cloneNode(true));
      for (const row of rows.splice(Math.max(1, count))) row.remove();
      return rows;
    }
  };
  function put(element, text, occurrence) {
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

  // src/Troupe.Forms/Browser/main.ts
  var keys = {
    "Tab": "^NEXT_FIELD^LAST_TEXT",
    "Shift+Tab": "^PREV_FIELD^LAST_TEXT",
    "ArrowDown": "^NEXT_OCC",
    "ArrowUp": "^PREV_OCC",
    "PageDown": "^NEXT^OCC_WINDOW",
    "PageUp": "^PREV^OCC_WINDOW",
    "Enter": "^DETAIL",
    "Ctrl+Enter": "^ACCEPT",
    "Escape": "^QUIT",
    "Ctrl+s": "^STORE",
    "F1": "^HELP",
    "Shift+F1": "^KEY_HELP",
    "F2": "^ZOOM",
    "F3": "^FIND_TEXT",
    "Shift+F3": "^PROFILE",
    "F4": "^MESSAGE",
    "F7": "^CLEAR",
    "F8": "^RETRIEVE",
    "F9": "^ADD_OCC",
    "Shift+F9": "^REM_OCC",
    "F10": "^PULLDOWN",
    "Shift+F10": "^MENU"
  };
  var script = document.currentScript;
  var windows = /* @__PURE__ */ new Map();
  var banner = Object.assign(make("p", "banner"), { role: "alert" });
  var desk = make("main", "");
  var link = new Link(script, show, (text) => banner.textContent = text);
  var drawing = false;
  var cursorMoved = false;
  var composing = false;
  document.body.append(banner, desk);
  function show(screen, settled) {
    if (settled && !composing) draw(screen);
    screen.actions.forEach(act);
  }
  function draw(screen) {
    drawing = true;
    banner.textContent = screen.forms.length > 0 ? "" : "All forms are closed. Load the page again to start afresh.";
    for (const [name, form] of windows) if (!screen.forms.some((view) => view.name === name) && windows.delete(name)) form.element.remove();
    const modal = screen.forms.findLastIndex((view) => view.isModal);
    screen.forms.forEach((view, index) => {
      const form = windows.get(view.name) ?? new FormWindow(script.nonce ?? "", (input) => link.send({ ...input, form: view.name }));
      if (!windows.has(view.name)) desk.append(form.element);
      windows.set(view.name, form);
      form.element.inert = index < modal;
      form.draw(view);
      if (!view.isActive) return;
      document.title = view.title;
      if (!document.activeElement?.closest("header, .panel")) form.focus(view, cursorMoved || screen.refused);
    });
    drawing = cursorMoved = false;
  }
  function act({ kind, name, text }) {
    if (kind === "print") print();
    else if (kind === "pulldown") desk.querySelector(".active header :is(summary, button)")?.focus();
    else if (kind === "keys") alert(Object.entries(keys).map(([key, macro]) => `${key}: ${macro}`).join("\n"));
    else {
      const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
      Object.assign(make("a", ""), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 6e4);
    }
  }
  function formOf(element) {
    return element.closest("[data-form]")?.dataset.form;
  }
  function at(element, kind) {
    const selection = isText(element) ? { start: element.selectionStart ?? 0, end: element.selectionEnd ?? 0 } : {};
    return { kind, form: formOf(element), field: element.dataset.ufField ?? "", number: Number(element.dataset.occurrence ?? 0), ...selection };
  }
  function run(element, text) {
    if (isText(element) && !link.moving) link.send(at(element, "focus"));
    cursorMoved = true;
    link.send({ kind: "macro", form: link.moving ? void 0 : formOf(element), text });
  }
  function on(type, handle) {
    desk.addEventListener(type, (event) => drawing || handle(event.target, event));
  }
  on("focusin", (target) => target.dataset.ufField && link.send(at(target, "focus")));
  on("compositionstart", () => composing = true);
  on("compositionend", () => composing = false);
  on("submit", (_, event) => event.preventDefault());
  on("dblclick", (target) => target.dataset.ufField && !isText(target) && run(target, "^DETAIL"));
  on("click", (target) => {
    const macro = target.closest("[data-form-macro]")?.dataset.formMacro;
    if (macro) run(target, macro);
  });
  on("input", (target) => {
    const control = target;
    const file = control.files?.[0];
    if (file) {
      const reader = new FileReader();
      reader.onload = () => link.send({ kind: "file", form: formOf(target), bytes: reader.result.split(",")[1] ?? "" });
      if (file.size > 4 << 20) banner.textContent = "The file has more than 4 MiB. Choose a smaller one.";
      else reader.readAsDataURL(file);
    } else if (target.dataset.ufField || target.closest(".panel")) link.send({ ...at(target, "edit"), text: control.type === "checkbox" ? `${control.checked}` : control.value });
  });
  on("keydown", (target, event) => {
    const key = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.shiftKey ? "Shift+" : ""}${event.key}`;
    const native = target.matches("textarea, select") && /^(Enter|Arrow|Page)/.test(key) || !target.dataset.ufField && /Tab$|^Enter/.test(key);
    if (event.isComposing || native) return;
    if (event.altKey && /^Digit/.test(event.code) && !event.ctrlKey) link.send({ kind: "userKey", form: formOf(target), text: event.code.slice(5) });
    else if (keys[key] && !event.altKey) run(target, keys[key]);
    else if (link.moving && !key.startsWith("Ctrl") && (event.key.length === 1 || key === "Backspace")) run(target, key === "Backspace" ? "^RUB_SEL_CHAR" : event.key.replace("^", "^^"));
    else return;
    event.preventDefault();
  });
  link.send({ kind: "open" });
})();
