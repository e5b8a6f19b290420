// What the browser keeps for one station file: how it is viewed, and what is not yet saved.

const FORMAT = 1;

// A browser may forbid storage, or have none left. The form works on without it.
function attempt(work) {
  try {
    return work();
  } catch {
    return null;
  }
}

export class Memory {
  constructor(file) {
    this.viewKey = `wetwell view ${file}`;
    this.draftKey = `wetwell draft ${file}`;
    this.tabKey = `${this.draftKey} #${crypto.randomUUID()}`;
  }

  view() {
    return this.#read("localStorage", this.viewKey) ?? {};
  }

  keepView(chosen) {
    this.#write("localStorage", this.viewKey, { ...this.view(), ...chosen });
  }

  // A tab's draft is in its own storage, for a reload, and in the browser's, to outlive the tab.
  // A tab with none takes the latest that another has left.
  draft() {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    const left = keys.filter((key) => key.startsWith(`${this.draftKey} #`));
    const drafts = left.map((key) => this.#read("localStorage", key)).filter(Boolean);
    return this.#read("sessionStorage", this.draftKey) ?? drafts.sort((a, b) => b.time - a.time)[0];
  }

  adopt(draft) {
    this.keepDraft(draft);
    attempt(() => localStorage.removeItem(draft.key));
  }

  keepDraft(draft) {
    const stamped = { ...draft, key: this.tabKey, time: Date.now() };
    this.#write("sessionStorage", this.draftKey, stamped);
    this.#write("localStorage", this.tabKey, stamped);
  }

  dropDraft() {
    attempt(() => {
      localStorage.removeItem(this.#read("sessionStorage", this.draftKey)?.key);
      sessionStorage.removeItem(this.draftKey);
    });
  }

  #read(storage, key) {
    const stored = attempt(() => JSON.parse(window[storage].getItem(key)));
    return stored?.format === FORMAT ? stored : null;
  }

  #write(storage, key, values) {
    attempt(() => window[storage].setItem(key, JSON.stringify({ ...values, format: FORMAT })));
  }
}
