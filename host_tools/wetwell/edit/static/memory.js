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
  }

  view() {
    return this.#read("localStorage", this.viewKey) ?? {};
  }

  keepView(chosen) {
    this.#write("localStorage", this.viewKey, { ...this.view(), ...chosen });
  }

  // Each tab has a draft of its own. The latest also outlives its tab.
  draft() {
    return this.#read("sessionStorage", this.draftKey) ?? this.#read("localStorage", this.draftKey);
  }

  keepDraft(draft) {
    for (const storage of ["sessionStorage", "localStorage"]) this.#write(storage, this.draftKey, draft);
  }

  dropDraft() {
    attempt(() => {
      const isThisTabs = localStorage.getItem(this.draftKey) === sessionStorage.getItem(this.draftKey);
      if (isThisTabs) localStorage.removeItem(this.draftKey);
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
