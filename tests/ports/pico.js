// `pico.js PROGRAM FILES` is an RP2040 in rp2040js, with these at the two ends of its flash.
// For each line of JSON on its input it runs for a moment, and answers.
const fs = require("node:fs");
const readline = require("node:readline");
const { ConsoleLogger, GPIOPinState, LogLevel, Simulator, USBCDC } = require("rp2040js");

const CYCLE_NS = 8;
const ERASE_NS = 45e6;
const VECTORS = 0x10000100; // behind the second-stage loader, which only sets up the flash
const LOOKUP = 0x100; // in the ROM: a breakpoint and a return for each of its functions
const BKPT_AND_RETURN = 0x4770be00;
const WATCHDOG = 0x40058;

let flash = new Uint8Array(2 << 20).fill(0xff);
const [program, files] = process.argv.slice(2).map((path) => fs.readFileSync(path));
flash.set(program);
flash.set(files, flash.length - files.length);
let chip, clock, usb, connected, resetBy, busyNs, heard, unsent;

const ROM = [
  ["", ([, code]) => LOOKUP + 4 * romEntry(String.fromCharCode(code & 0xff, code >> 8)) + 1],
  ["RE", ([at, length]) => (chip.flash.fill(0xff, at, at + length), spend(ERASE_NS))],
  ["RP", ([at, from, length]) => {
    for (let n = 0; n < length; n++) chip.flash[at + n] &= chip.readUint8(from + n);
  }],
  ["any other", () => 0],
];

function romEntry(code) {
  const found = ROM.findIndex(([name]) => name === code);
  return found < 0 ? ROM.length - 1 : found;
}

function spend(ns) {
  busyNs += ns;
  clock.tick(ns);
}

function boot(reason) {
  ({ rp2040: chip, clock } = new Simulator());
  chip.logger = new ConsoleLogger(LogLevel.Error, true);
  chip.flash.set(flash);
  flash = chip.flash.subarray(0, flash.length);
  chip.bootrom[0x18 / 4] = LOOKUP + 1;
  ROM.forEach((_, n) => (chip.bootrom[LOOKUP / 4 + n] = BKPT_AND_RETURN | n));
  chip.onBreak = (n) => {
    if (chip.core.PC > chip.bootrom.length * 4) throw new Error("the program has panicked");
    chip.core.registers[0] = ROM[n][1](chip.core.registers) ?? 0;
  };
  const watchdog = chip.peripherals[WATCHDOG];
  watchdog.reason = reason;
  watchdog.onWatchdogTrigger = () => (resetBy = watchdog.reason);
  usb = new USBCDC(chip.usbCtrl);
  usb.onDeviceConnected = () => (connected = true);
  usb.onSerialData = (data) => heard.push(...data);
  chip.core.VTOR = VECTORS;
  chip.core.SP = chip.readUint32(VECTORS);
  chip.core.PC = chip.readUint32(VECTORS + 4) & ~1;
  [connected, resetBy, unsent] = [false, 0, []];
}

function run(ns) {
  const end = clock.nanos + ns;
  while (clock.nanos < end && !resetBy) {
    while (connected && unsent.length && !usb.txFIFO.full) usb.sendSerialByte(unsent.shift());
    if (chip.core.waiting) clock.tick(Math.min(clock.nanosToNextAlarm || ns, end - clock.nanos));
    for (let n = 0; n < 1000 && !chip.core.waiting && !resetBy; n++) {
      spend(chip.core.executeInstruction() * CYCLE_NS);
    }
  }
}

boot(0);
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const { ms, serial, pins, microvolts } = JSON.parse(line);
  [busyNs, heard] = [0, []];
  if (resetBy) boot(resetBy);
  unsent.push(...Buffer.from(serial, "hex"));
  chip.gpio.forEach((pin, n) => pin.setInputValue(Boolean(pins[n] ?? pin.pullupEnabled)));
  for (const pin in microvolts) chip.adc.channelValues[pin - 26] = Math.round((microvolts[pin] / 3.3e6) * 4095);
  const began = clock.nanos;
  run(ms * 1e6);
  console.log(JSON.stringify({
    ms: (clock.nanos - began) / 1e6,
    busy_ms: busyNs / 1e6,
    serial: Buffer.from(heard).toString("hex"),
    high: chip.gpio.flatMap((pin, n) => (pin.value === GPIOPinState.High && !resetBy ? [n] : [])),
    reset: Boolean(resetBy),
  }));
});
