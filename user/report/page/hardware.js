// SPDX-License-Identifier: GPL-2.0-only
// What `run` measured on the real machine: time, counters, CAT and the gate.

const HARDWARE_TITLE = 'Model against hardware and CAT';
const MOST_TIMED_CORES = 16;

/* Idle cores have nothing to measure. */
const replayed = run => run.cores.filter(core => core.hardware?.accesses > 0);

const underCat = runs => runs.filter(run => replayed(run).some(core => core.hardware.cat));

/* The unpartitioned pass is the same in every run of a scenario. */
function passesOf(runs) {
	const pass = (label, run, kind) => ({
		label, cores: replayed(run).map(({ core, hardware }) => ({ core, accesses: hardware.accesses, ...hardware[kind] })),
	});

	return [pass('Unpartitioned', runs[0], 'unpartitioned'),
		...underCat(runs).map(run => pass(`CAT, ${run.layout}`, run, 'cat'))];
}

function missesFigure(runs) {
	const passes = passesOf(runs);
	const total = values => values.every(isNumber) ? sum(values) : null;
	const bars = (label, colour, misses) => ({ label, colour, values: passes.map(pass => total(pass.cores.map(misses))) });

	return barFigure(null, passes.map(pass => pass.label),
		[bars('Model', INK, core => core.model?.llc_misses), bars('Hardware', '#e69f00', core => core.llc_misses)],
		linearAxis('LLC misses in the window, all cores'), 'Cache');
}

function timeFigure(runs) {
	const cores = replayed(runs[0]).slice(0, MOST_TIMED_CORES).map(core => core.core);
	const withCat = underCat(runs).slice(0, MOST_LINES);
	const looks = looksFor(withCat.map(run => run.layout));
	const bars = (label, run, pass, colour) => ({
		label, colour,
		values: cores.map(number =>
			run.cores.find(core => core.core === number).hardware[pass]?.ns_per_access ?? null),
	});
	const partitioned = withCat.length ?
		withCat.map((run, index) => bars(`CAT, ${clipped(run.layout)}`, run, 'cat', looks[index].colour)) :
		[bars('With CAT', runs[0], 'cat', '#56b4e9')];

	return barFigure(null, cores.map(String), [bars('Unpartitioned', runs[0], 'unpartitioned', '#e69f00'), ...partitioned],
			 linearAxis('Time per access (ns, median)'), 'Core');
}

function passCells(pass) {
	const difference = pass?.llc_misses_difference;

	return [
		[count(pass?.llc_misses), isNumber(difference) && ` (${difference > 0 ? '+' : ''}${count(difference)})`],
		pass ? `${count(pass.ns_per_access)} (${count(pass.ns_per_access_min)}–${count(pass.ns_per_access_max)})` :
		       NOT_MEASURED,
	];
}

function hardwareTable(runs) {
	const withCat = underCat(runs).length;
	const catCells = core => [core.mask ?? '–',
				  isNumber(core.llc_occupancy) ? size(core.llc_occupancy) : core.mask ? NOT_MEASURED : '–'];

	return table(['<Cache', 'Core', 'Accesses', 'Model misses', 'Hardware misses (against model)', 'ns per access (range)',
		      ...withCat ? ['Mask', 'Occupancy'] : []],
		passesOf(runs).map(pass => pass.cores.map((core, index) => [
			index ? '' : pass.label, String(core.core), count(core.accesses), count(core.model?.llc_misses),
			...passCells(core), ...withCat ? catCells(core) : [],
		])));
}

function hardwareReasons({ hardware, runs }) {
	const cores = runs.flatMap(run => replayed(run).map(core => ({ layout: run.layout, ...core.hardware })));
	const counters = hardware.counters?.available ?
		cores.flatMap(core => [core.unpartitioned?.counters_reason, core.cat?.counters_reason]) :
		[hardware.counters?.reason];
	const cat = hardware.cat?.available ?
		cores.map(core => core.cat_reason && `on ${core.layout}: ${core.cat_reason}`) : [hardware.cat?.reason];
	const listed = (lead, reasons) => distinct(reasons.filter(Boolean)).map(reason => absent(lead, sentence(reason)));

	return [listed('Counters: not measured.', counters), listed('CAT: not measured.', cat)];
}

function hardwareNotes(hardware) {
	const events = (hardware.counters?.events ?? []).filter(() => hardware.counters.available).map(event =>
		`${event.name}: ${event.reason ? `not measured: ${event.reason}` : `${event.event}, ${event.meaning}`}`);
	const notes = [...hardware.warnings ?? [], ...hardware.cat?.notes ?? [], ...events];

	return notes.length ? el('ul.quiet', notes.map(note => el('li', note))) : null;
}

function hardwareSection(result) {
	const scenarios = scenariosOf(result).map(([name, runs]) => [name, runs.slice(0, MOST_BARS)]);

	if (!result.hardware)
		return section(HARDWARE_TITLE, absent('Not measured.', 'This result has no pass on the real machine; ',
						      el('code', 'llcbench run'), ' makes one.'));
	if (!result.hardware.measured)
		return section(HARDWARE_TITLE, absent('Not measured.', sentence(result.hardware.reason ?? '')));
	return section(HARDWARE_TITLE,
		el('p.quiet', 'The same accesses on the real machine, with no model in the loop: the median of ' +
			`${plural(result.hardware.repeats, 'lap')}, after one to warm up. The model's figures here are for a warm ` +
			'lap too.'),
		hardwareReasons(result),
		scenarios.filter(([, runs]) => replayed(runs[0]).length).map(([name, runs]) => [
			scenarios.length > 1 && el('h3', capital(name)),
			el('div.figures', missesFigure(runs), timeFigure(runs)),
			el('details', el('summary', 'Each core'), hardwareTable(runs))]),
		hardwareNotes(result.hardware));
}

function gateSection(result) {
	const micro = (ns, otherwise) => count(isNumber(ns) ? ns / 1000 : null, otherwise);

	if (!result.gate)
		return null;
	return section('The gate, on the wall clock',
		el('p.quiet', `Slots of ${micro(result.gate.slot_ns)} µs. A late release is the host's scheduling ` +
			'delay, which the bounds do not cover. Times are in µs.'),
		table(['<Layout', 'Core', 'Releases', 'Early', 'In their slot', 'Most late by', 'Worst latency',
		       'Safe bound', "Paper's bound"],
			result.runs.map(run => run.cores.map(({ core, gate }, index) => [
				index ? '' : run.layout, String(core), count(gate.releases), count(gate.early),
				isNumber(gate.in_slot_share) ? `${(gate.in_slot_share * 100).toFixed(1)}%` : '–',
				micro(gate.max_late_ns, '–'), micro(gate.max_latency_ns, '–'),
				micro(gate.safe_bound_ns, 'none'), micro(gate.bound_ns, 'none'),
			]))));
}
