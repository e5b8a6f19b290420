// A station file from the draft's last values and what was typed since, for when the server has
// stopped. It has no comments, and every new value is in quotes, which the schema also reads.

const isTable = (value) => value?.constructor === Object;

export function fileOf(values, changes) {
  const tables = structuredClone(values);
  const language = /^(pt|port)/i.test(values.station?.language ?? "") ? "pt-BR" : "en";
  for (const change of changes) {
    // Another language would change how the file's numbers are read.
    if (change.action !== "put" || String(change.place) === "station,language") continue;
    holderOf(tables, change)[change.place.at(-1)] = valueOf(change, language);
  }
  const { stage: stages = [], ...shared } = tidied(tables);
  const headed = Object.entries(shared).filter(([, value]) => isTable(value));
  return [
    pairs(Object.fromEntries(Object.entries(shared).filter(([, value]) => !isTable(value)))),
    ...headed.map(([name, table]) => [`[${written(name)}]`, ...pairs(table)]),
    ...stages.map((stage) => ["[[stage]]", ...pairs(stage)]),
  ].map((lines) => `${lines.join("\n")}\n`).join("\n");
}

// A stage's rows begin as a copy of the whole station's.
function holderOf(tables, { place, row }) {
  let holder = tables;
  place.slice(0, -1).forEach((step, depth) => {
    const isList = typeof place[depth + 1] === "number";
    const inherited = () => place.slice(2, depth + 1).reduce((table, key) => table[key], tables);
    holder[step] ||= isList ? structuredClone(inherited()) : {};
    if (isList) holder[step] = Array.isArray(holder[step]) ? holder[step] : [holder[step]];
    else if (Array.isArray(holder[step])) holder[step] = named(row, holder[step]);
    holder = holder[step];
  });
  return holder;
}

// A file may give a row by its values alone.
const named = (keys, row) => Object.fromEntries(row.map((value, column) => [keys[column], value]));

function valueOf({ typed, unit, shape, language }, fileLanguage) {
  const one = (text) => {
    let value = text.trim();
    if (!shape.numeric || !value) return value;
    if (language !== fileLanguage) value = value.replace(/[.,](?=\d)/g, (mark) => (mark === "." ? "," : "."));
    return /^[-+−\d., ]+$/.test(value) ? `${value} ${unit}`.trim() : value;
  };
  if (shape.kind === "boxes") return typed;
  if (!typed.join("").trim()) return "";
  if (shape.kind === "Range") return { min: one(typed[0]), max: one(typed[1]) };
  if (shape.kind === "Pins") {
    const signals = typed[0].split(/[;,]/).map((pair) => pair.split("=").map((part) => part.trim()));
    return Object.fromEntries(signals.map(([name, pin = ""]) => [name, /^\d+$/.test(pin) ? Number(pin) : pin]));
  }
  return shape.separator ? typed[0].split(new RegExp(shape.separator)).map(one).filter(Boolean) : one(typed[0]);
}

function tidied(value) {
  const isKept = (each) => each !== "" && !(isTable(each) && !Object.keys(each).length);
  if (Array.isArray(value)) return value.map(tidied).filter(isKept);
  if (!isTable(value)) return value;
  const entries = Object.entries(value).map(([key, each]) => [key, tidied(each)]);
  return Object.fromEntries(entries.filter(([, each]) => isKept(each)));
}

const written = (key) => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));
const pairs = (table) => Object.entries(table).map(([key, value]) => `${written(key)} = ${toml(value)}`);

function toml(value) {
  if (Array.isArray(value)) return `[${value.map(toml).join(", ")}]`;
  return isTable(value) ? `{ ${pairs(value).join(", ")} }` : JSON.stringify(value);
}
