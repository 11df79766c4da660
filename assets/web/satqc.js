// The browser side of dashboard/ui/components.py: it patches HTML in place, and sends what users do.
"use strict";
window.satqc = (() => {
  const root = document.documentElement;
  const pieces = new Set();
  let channel = null;
  let sent = 0;
  let queued = null; // The latest position of a slider or map, held back until the last one has been drawn.
  let dragged = null;
  let sheet = null;
  let screen = null;
  let asked = null; // The last action, which is not sent again before it has been answered.
  let slow = null;
  let unwritten = null; // The address, until it is in the browser's bar.

  const busy = () => !channel || channel.done < sent;

  // The note is out of the page until it is needed, since even a hidden bar is animated.
  function showBusy() {
    if (root.dataset.busy === String(busy())) return;
    root.dataset.busy = String(busy());
    const note = floating("satqc-progress");
    note.className = "";
    clearTimeout(slow);
    if (busy()) slow = setTimeout(() => (note.className = "slow"), 600);
  }

  function send(message) {
    if (!channel) return;
    if (message.action) {
      if (busy() && JSON.stringify(message) === asked) return;
      asked = JSON.stringify(message);
    }
    // A zoom goes before the next change and never with it, which may be to another projection.
    if (queued && (!message.set || ("zoom" in queued && Object.keys(message.set).length))) send({set: {}});
    if (queued) message = {set: {...queued, ...message.set}};
    queued = null;
    if (message.action || Object.keys(message.set ?? {}).some((key) => key !== "zoom")) clearToasts();
    sent += 1;
    showBusy();
    channel.send_msg({...message, serial: sent});
  }

  function move(changes) {
    queued = {...queued, ...changes};
    if (!busy()) send({set: {}});
  }

  function settle() {
    if (!busy() && queued) send({set: {}});
    showBusy();
    // A refused value leaves the markup as it was, so the controls are put back here.
    if (!busy()) for (const piece of pieces) syncControls(piece);
  }

  // Patching

  function patch(target, source) {
    const wanted = [...source.childNodes];
    wanted.forEach((node, n) => {
      const old = target.childNodes[n];
      if (!old) target.append(node);
      else if (!alike(old, node)) old.replaceWith(node);
      else if (node.nodeType !== Node.ELEMENT_NODE) {
        if (old.data !== node.data) old.data = node.data;
      } else if (!old.isEqualNode(node)) {
        patchAttributes(old, node);
        patch(old, node);
      }
    });
    while (target.childNodes.length > wanted.length) target.lastChild.remove();
  }

  const alike = (a, b) =>
    a.nodeName === b.nodeName && a.id === b.id && a.type === b.type && a.name === b.name &&
    a.dataset?.key === b.dataset?.key && (a.nodeName !== "FORM" || a.dataset.fields === b.dataset.fields);

  function patchAttributes(old, node) {
    const users = (name) => name === "open" && old.nodeName === "DETAILS"; // Folding is the user's.
    for (const name of old.getAttributeNames()) {
      if (!node.hasAttribute(name) && !users(name)) old.removeAttribute(name);
    }
    for (const {name, value} of node.attributes) {
      if (old.getAttribute(name) !== value && !users(name)) old.setAttribute(name, value);
    }
  }

  function syncControls(piece) {
    if (!piece.isConnected) return;
    for (const control of piece.querySelectorAll("[data-key]")) {
      if (control === dragged || control.typing) continue;
      if (control.type === "checkbox") control.checked = control.defaultChecked;
      else if (control.nodeName === "SELECT") {
        const value = control.querySelector("[selected]")?.value ?? "";
        if (control.value !== value) control.value = value;
      } else if (control.value !== control.defaultValue) control.value = control.defaultValue;
    }
  }

  // What users do

  function onClick(event) {
    // A double click is one click: by its second half, another button may lie under the pointer.
    if (event.detail > 1 && event.target.closest("button:not([data-set])")) return event.preventDefault();
    const target = event.target.closest("[data-set], button[data-action], [data-export], [data-picture]");
    if (!target || (target.href && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    const data = target.dataset;
    if (data.set) send({set: JSON.parse(data.set)});
    else if (data.action) send({action: data.action, fields: JSON.parse(data.fields)});
    else if (data.export) send({export: data.export});
    else savePicture(data.picture, target.getRootNode());
  }

  function onInput({target}) {
    if (!target.dataset.key) return;
    if (target.type !== "range") {
      target.typing = ["text", "search"].includes(target.type);
      if (target.type === "search") move({[target.dataset.key]: target.value});
      return;
    }
    const box = target.closest(".setting")?.querySelector(".line input");
    if (box) box.value = target.value;
    move({[target.dataset.key]: target.value});
  }

  function onChange({target}) {
    if (!target.dataset.key) return;
    target.typing = false;
    if (["range", "search"].includes(target.type) && !queued) return;
    send({set: {[target.dataset.key]: target.type === "checkbox" ? target.checked : target.value}});
  }

  function onSubmit(event) {
    event.preventDefault();
    const form = event.target;
    const fields = {...JSON.parse(form.dataset.fields), ...Object.fromEntries(new FormData(form))};
    send({action: form.dataset.action, fields});
  }

  // Files and messages

  function save(name, blob) {
    const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: name});
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // A plot's picture carries its title, its legend, and the caption that names its data and filters.
  function savePicture(id, head) {
    const plot = Bokeh.index.find_one_by_id(id).export("png").canvas;
    const style = getComputedStyle(root);
    const title = head.querySelector("h2").textContent;
    const scale = window.devicePixelRatio;
    const width = plot.width / scale;
    const canvas = document.createElement("canvas");
    const pen = canvas.getContext("2d");
    const font = "12px system-ui, sans-serif";
    pen.font = font;
    let [x, y] = [10, 37];
    const flow = (size) => {
      if (x + size > width && x > 10) [x, y] = [10, y + 17];
      x += size;
      return {x: x - size, y};
    };
    const caption = channel.caption.split(/(?<= )/).map((word) => ({word, ...flow(pen.measureText(word).width)}));
    [x, y] = [10, y + 19];
    const keys = [...head.querySelectorAll(".key")].map((key) => {
      const ramp = key.dataset.scale && JSON.parse(key.dataset.scale);
      const size = pen.measureText(ramp ? ramp.low + ramp.high : key.textContent).width + (ramp ? 160 : 28);
      return {key, ramp, ...flow(size)};
    });
    [canvas.width, canvas.height] = [plot.width, plot.height + (y + 8) * scale];
    pen.fillStyle = style.getPropertyValue("--card");
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(plot, 0, (y + 8) * scale);
    pen.scale(scale, scale);
    const write = (text, left, top, weight = "") => {
      [pen.font, pen.fillStyle] = [weight + font, style.getPropertyValue("--text")];
      pen.fillText(text, left, top, width - left);
    };
    write(title, 10, 20, "bold ");
    for (const {word, x, y} of caption) write(word, x, y);
    for (const {key, ramp, x, y} of keys) {
      const left = ramp ? x + pen.measureText(ramp.low).width + 6 : x;
      const gradient = pen.createLinearGradient(left, 0, left + 130, 0);
      ramp?.stops.split(",").forEach((colour, n, all) => gradient.addColorStop(n / (all.length - 1), colour));
      pen.fillStyle = ramp ? gradient : key.dataset.colour;
      pen.fillRect(left, y - 9, ramp ? 130 : 10, 10);
      if (ramp) write(ramp.low, x, y);
      write(ramp ? ramp.high : key.textContent, left + (ramp ? 136 : 14), y);
    }
    canvas.toBlob((blob) => save(`satqc-${title.toLowerCase().replace(/\W+/g, "-")}.png`, blob));
  }

  function floating(id) {
    return document.getElementById(id) ?? document.body.appendChild(Object.assign(document.createElement("div"), {id}));
  }

  const clearToasts = () => document.querySelectorAll("#satqc-toasts .passing").forEach((n) => n.remove());

  function toast(text, seconds = 12) {
    const note = Object.assign(document.createElement("div"), {textContent: text, role: "alert"});
    note.classList.toggle("passing", seconds > 0);
    note.onclick = () => note.remove();
    floating("satqc-toasts").append(note);
    if (seconds) setTimeout(() => note.remove(), seconds * 1000);
  }

  function showProgress({done, total, doing}) {
    const bar = document.createElement("progress");
    if (total) Object.assign(bar, {max: total, value: done});
    floating("satqc-progress").replaceChildren(doing ?? "Working", bar);
  }

  // A wall screen must find its way back after the server restarts, and never look live meanwhile.
  function onConnectionLost() {
    toast("The server cannot be reached, so this page is out of date. It reloads when the server is back.", 0);
    setInterval(() => fetch("health").then((reply) => reply.status < 502 && location.reload(), () => {}), 5000);
  }

  // The two components

  function mount(model) {
    if (!sheet) {
      sheet = new CSSStyleSheet();
      sheet.replaceSync([...document.querySelectorAll("style")].find((s) => s.textContent.includes(".satqc {")).textContent);
    }
    const host = document.createElement("div");
    const shadow = host.attachShadow({mode: "open"});
    shadow.adoptedStyleSheets = [sheet];
    const piece = shadow.appendChild(Object.assign(document.createElement("div"), {className: "satqc"}));
    const draw = () => {
      const template = Object.assign(document.createElement("template"), {innerHTML: model.markup});
      patch(piece, template.content);
      if (!busy() && !queued) syncControls(piece);
    };
    const handlers = {click: onClick, input: onInput, change: onChange, submit: onSubmit};
    for (const [name, handler] of Object.entries(handlers)) piece.addEventListener(name, handler);
    piece.addEventListener("focusout", ({target}) => (target.typing = false));
    piece.addEventListener("pointerdown", ({target}) => (dragged = target.type === "range" ? target : null));
    pieces.add(piece);
    model.on("markup", draw);
    model.on("remove", () => pieces.delete(piece));
    draw();
    return host;
  }

  function writeAddress() {
    if (unwritten) history.replaceState(null, "", `?${unwritten}`);
    unwritten = null;
  }

  // Back leads to the page or view before. A slider's many moves must not pile up in its way.
  function remember(query) {
    const asked = new URLSearchParams(query);
    const now = `${asked.get("page")} ${asked.get("view")}`;
    if (screen && screen !== now) {
      writeAddress();
      history.pushState(null, "", `?${query}`);
    } else {
      unwritten = query;
      setTimeout(writeAddress, screen ? 60 : 0); // The browser is slow at it: the picture goes first.
    }
    screen = now;
  }

  function connect(model) {
    channel = model;
    document.cookie = `satqc_browser=${model.cookie}; SameSite=Strict`;
    const showQuery = () => model.query && remember(model.query);
    const showTheme = () => {
      root.dataset.theme = model.dark ? "dark" : "light";
      document.cookie = `satqc_theme=${root.dataset.theme}; SameSite=Strict; max-age=31536000`;
    };
    model.on("query", showQuery);
    model.on("dark", showTheme);
    window.addEventListener("popstate", () => location.reload());
    model.on("done", settle);
    model.on("progress", () => showProgress(model.progress));
    model.on("msg:custom", (message) =>
      message.leave ? location.replace(message.leave) : message.toast ? toast(message.toast) : save(message.download, new Blob([Uint8Array.from(atob(message.data), (c) => c.charCodeAt(0))], {type: "application/octet-stream"})));
    Bokeh.documents[0].on_event("connection_lost", onConnectionLost);
    showTheme();
    showQuery();
    showProgress(model.progress);
    settle();
    return document.createElement("span");
  }

  // A file that has been sent leaves the drop zone, and the page is busy until it has been read.
  window.addEventListener("FilePond:processfile", ({detail}) => {
    if (detail.error) return;
    detail.pond.removeFile(detail.file.id);
    send({set: {}});
  });
  window.addEventListener("pointerup", () => (dragged = null));
  return {mount, connect, send, move};
})();
