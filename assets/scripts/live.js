// The browser's half of components/framework/live.py.
//
// Dash throws away a reply once a newer request is sent, so an ungated drag never repaints. Here
// each lane has one request in flight, and edits made meanwhile go with the next.
(() => {
  window.tailsight ??= {};
  const REST_MS = 220;
  const SLOW_MS = 500;
  const SLIVER_PX = 60;
  const POLL_MS = 300;
  const PUT_OFF_MS = 1000;
  const LONGEST_RETRY_MS = 8000;

  const view = { page: "", search: "" };
  tailsight.view = view;
  const lanes = { quick: { wanted: false }, full: { wanted: false } };
  let edits = [];
  // The edits that get an entry in the history. A link makes its own, and a slider would flood it.
  const undoable = new WeakSet();
  let digests = {};
  // The value that each input is known to hold. Only a different one is the user's doing.
  const known = new Map();
  let serial = 0;
  // Rises with every edit. A full reply to an older version is of no use.
  let version = 0;
  // Rises when the address is replaced outright, as by the Back button.
  let address = 0;
  let mountedPage = null;
  let failures = 0;
  // Whether the page was drawn while prices were still on their way from Yahoo.
  let downloading = false;
  let restTimer, slowTimer;

  function panelsInSight() {
    if (document.body.classList.contains("opening")) return null;
    return [...document.querySelectorAll("[data-panel]")]
      .filter((panel) => {
        const { top, bottom } = panel.getBoundingClientRect();
        return panel.hidden || (bottom > 0 && top < innerHeight);
      })
      .map((panel) => panel.dataset.panel);
  }

  function send(name, more) {
    const request = { serial: ++serial, ...view, digests: { ...digests }, ...more };
    Object.assign(lanes[name], { wanted: false, flying: { request, version, address } });
    tailsight.dash.set(`${name}-request`, { data: request });
  }

  function pump() {
    const { quick, full } = lanes;
    if (mountedPage === view.page && !quick.flying) {
      if (quick.wanted) {
        send("quick", { edits: edits.splice(0), visible: panelsInSight() });
        slowTimer = setTimeout(() => document.body.classList.add("slow"), SLOW_MS);
      } else if (full.wanted && !full.flying && !restTimer) {
        send("full", { awaited: full.awaited });
      }
    }
    const working = [quick, full].some((lane) => lane.wanted || lane.flying);
    Object.assign(document.body.dataset, { live: working ? "working" : "ready", version });
    if (working) tailsight.watchCompiler();
  }

  function rested() {
    restTimer = null;
    pump();
  }

  function ask({ dragging = false } = {}) {
    version += 1;
    lanes.quick.wanted = lanes.full.wanted = true;
    lanes.full.awaited = null;
    tailsight.jobs.forgetStop();
    clearTimeout(restTimer);
    restTimer = dragging && setTimeout(rested, REST_MS);
    pump();
  }

  // Drawing a chart costs more than the server's whole answer, so a drag draws only those in sight.
  function outOfSight(id) {
    const box = document.getElementById(id)?.getBoundingClientRect();
    return box?.height > 0 && (box.bottom < SLIVER_PX || box.top > innerHeight - SLIVER_PX);
  }

  function show({ updates, status }, { quick = false } = {}) {
    const unsent = new Set(edits.map((edit) => edit.name));
    const due = updates.filter(({ id, props }) => !(quick && "figure" in props && outOfSight(id)));
    for (const { id, name, digest, props } of due) {
      if (unsent.has(name)) continue;
      digests[name] = digest;
      if ("value" in props) known.set(name, String(props.value ?? ""));
      if ("figure" in props) tailsight.draw(id, props.figure);
      // Going through Dash would make it visit every component, twice, for each of these.
      else if (document.getElementById(name)?.matches(".raw")) tailsight.fill(document.getElementById(name), props.html);
      else tailsight.dash.set(id, props);
    }
    for (const panel of document.querySelectorAll("[data-panel]")) {
      panel.dataset.status = status[panel.dataset.panel] ?? "ready";
    }
    if (mountedPage === view.page) document.body.classList.remove("opening");
  }

  function askFullLater(wait = POLL_MS) {
    lanes.full.wanted = true;
    restTimer = setTimeout(rested, wait);
  }

  // A job is followed by asking again for the panels that wait for it.
  function poll(status) {
    lanes.full.awaited = Object.keys(status).filter((key) => status[key] !== "ready");
    askFullLater(downloading ? PUT_OFF_MS : POLL_MS);
  }

  function land(name) {
    const { flying } = lanes[name];
    lanes[name].flying = null;
    if (name === "quick") clearTimeout(slowTimer);
    document.body.classList.remove("slow");
    return flying;
  }

  function tellWidgets() {
    tailsight.dash.set("search", { data: view.search });
  }

  function replied(name, reply) {
    if (!reply || reply.serial !== lanes[name].flying?.request.serial) return;
    const asked = land(name);
    if (failures) tailsight.toast("");
    failures = 0;
    downloading ||= reply.downloading;
    if (reply.put_off) {
      tellWidgets();
      tailsight.remember();
      if (asked.version === version) askFullLater(PUT_OFF_MS);
    } else if (name === "full") {
      tellWidgets();
      tailsight.jobs.hold(reply.jobs);
      if (asked.version === version) {
        show(reply);
        const waiting = tailsight.jobs.show(reply.jobs);
        if (downloading && !reply.downloading) {
          downloading = false;
          ask();
        } else if (waiting) poll(reply.status);
      } else if (!lanes.full.wanted) tailsight.jobs.hold([]);
      if (!asked.request.awaited) tailsight.remember();
    } else if (asked.address === address) {
      if (asked.request.edits.some((each) => undoable.has(each))) tailsight.step(reply.search);
      view.search = reply.search;
      if (!restTimer) tellWidgets();
      if (reply.refusal) tailsight.toast(reply.refusal);
      if (asked.request.page === mountedPage) show(reply, { quick: true });
    }
    pump();
  }

  function retry(action) {
    document.body.classList.add("slow");
    tailsight.toast("The server is not answering. Your settings are kept; trying again.");
    setTimeout(action, Math.min(500 * 2 ** failures++, LONGEST_RETRY_MS));
  }

  function resend(name) {
    const asked = land(name);
    if (asked.address === address) edits.unshift(...(asked.request.edits ?? []));
    lanes[name].wanted = true;
    pump();
  }

  tailsight.dash.onFailure = (outputs) => {
    const lane = Object.keys(lanes).find((name) => outputs.includes(`${name}-reply`));
    if (lane) retry(() => resend(lane));
    else if (outputs.includes("mounted")) {
      retry(() => tailsight.dash.set("page", { data: view.page }));
    } else tailsight.toast("The server did not answer. Try that again.");
  };

  function edit(name, value) {
    if (value == null || known.get(name) === String(value)) return;
    const id = tailsight.dash.idOf(name);
    known.set(name, String(value));
    // If the edit is refused, the server must send the old value again.
    delete digests[name];
    edits = [...edits.filter((each) => each.name !== name), { ...id, name, value }];
    if (id.part !== "slider") undoable.add(edits.at(-1));
    ask({ dragging: id.part === "slider" });
  }

  // Sliders skip Dash's callback queue, which would cost each step of a drag as much as its chart.
  document.addEventListener("input", ({ target }) => {
    if (target.matches(".slider input")) edit(target.id, target.value);
  });

  tailsight.askAgain = ask;

  tailsight.stopWaiting = () => {
    version += 1;
    lanes.full.wanted = false;
    pump();
  };

  tailsight.change = (changes, { byLink = true } = {}) => {
    edits.push({ changes });
    if (!byLink) undoable.add(edits.at(-1));
    ask();
  };

  // Without `search`, the settings in force stay.
  tailsight.open = (page, search) => {
    if (search !== undefined) {
      address += 1;
      edits = [];
      view.search = search;
    }
    if (page !== view.page) {
      view.page = page;
      // Dash paints the next page's empty frame before it reports it mounted.
      document.body.classList.add("opening");
      tailsight.dash.set("page", { data: page });
    }
    ask();
  };

  tailsight.dash.callbacks({
    start() {
      Object.assign(view, tailsight.address());
      document.body.classList.add("opening");
      return view.page;
    },
    mounted({ page, title }) {
      mountedPage = page;
      digests = {};
      tailsight.forgetCharts();
      // React may reuse the last page's elements, and does not know what was put in them.
      for (const each of document.querySelectorAll(".output .raw")) each.replaceChildren();
      document.body.classList.add("opening");
      tailsight.arrived(title);
      ask();
    },
    edited() {
      for (const [name, value] of tailsight.dash.triggered()) edit(name, value);
    },
    changed(data) {
      if (data) tailsight.change(data.changes, { byLink: false });
    },
    quickReplied: (reply) => replied("quick", reply),
    fullReplied: (reply) => replied("full", reply),
  });
})();
