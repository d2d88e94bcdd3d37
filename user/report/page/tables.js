// SPDX-License-Identifier: GPL-2.0-only
// The machine, the workloads and the counts, and how to repeat them.

const MOST_TABLE_ROWS = 512;

function cachesText(machine) {
	const shape = cache => cache ? `${cache.sets}×${cache.ways}` : 'none';

	return `L1I ${shape(machine.l1i)}, L1D ${shape(machine.l1d)}, L2 ${shape(machine.l2)}, ` +
	       `LLC ${shape(machine.llc)}, ${machine.line} B lines`;
}

function machineText(machine) {
	const oneSlot = machine.schedule?.length === machine.cores?.length;

	return `Machine: ${machine.name}, ${coreList(machine.cores ?? [])}; ${cachesText(machine)}; ` +
	       `${machine.slot}-cycle slots, ${oneSlot ? 'one per core' : `schedule ${machine.schedule}`}; ` +
	       `victim ${machine.victim}, ${machine.replacement} replacement. ${machine.assumed ?? ''}`;
}

function workloadText(work) {
	if (work.trace)
		return `trace ${work.trace}, ${plural(work.records, 'record')}`;
	if (!work.accesses)
		return 'idle';
	if (work.witness)
		return `${plural(work.accesses, 'load')} that the search chose`;
	return `${work.pattern} over ${size(work.range)}${work.stride ? `, stride ${size(work.stride)}` : ''}, ` +
	       `${count(work.accesses)} accesses, ${count(work.writes * 100)}% stores, seed ${work.seed}`;
}

function workloadList(run) {
	const alike = groupBy(run.cores.filter(core => core.workload), core => workloadText(core.workload));

	return el('ul.quiet', [...alike].map(([text, cores]) =>
		el('li', `${coreList(cores.map(core => core.core))}: ${text}`)));
}

function countsTable(runs) {
	const columns = [
		['Accesses', 'accesses'], ['L1 hits', 'l1_hits'], ['L2 hits', 'l2_hits'], ['LLC hits', 'llc_hits'],
		['LLC misses', 'llc_misses'], ['Recalls', 'recalls'], ['Cycles', 'cycles'],
		['Worst latency', 'max_latency'], ['Limit', 'latency_limit'],
		['Safe bound', 'safe_bound'], ["Paper's bound", 'bound'],
	].filter(([, field]) => runs.some(run => run.cores.some(core => field in core)));
	const cell = (core, field) => {
		if (field !== 'max_latency')
			return count(core[field], /bound|limit/.test(field) ? 'none' : NOT_MEASURED);
		if (isAbove(core))
			return el('span.above', `! ${count(core.max_latency)}`);
		return core.max_latency === 0 ? '–' : count(core.max_latency);
	};

	return table(['<Layout', 'Core', ...columns.map(([heading]) => heading)],
		runs.map(run => run.cores.map((core, index) =>
			[index ? '' : run.layout, String(core.core), ...columns.map(([, field]) => cell(core, field))])));
}

/* One row a run, for grids. */
function summaryTable(runs) {
	const most = (run, valueOf) => largest(run.cores.map(core => valueOf(core) ?? -Infinity));
	const shown = (value, format) => value > -Infinity ? format(value) : '–';

	return table(['<Layout', '<Case', 'Cores', 'Range', 'Cycles', 'LLC misses', 'Worst latency'],
		[runs.map(run => [
			run.layout,
			run.point ? [run.point.pattern, run.point.victim, run.point.replacement, `seed ${run.point.seed}`]
				.filter(Boolean).join(', ') : run.scenario,
			String(run.cores.length), shown(most(run, core => core.workload?.range), size),
			count(run.cycles), count(total(run, 'llc_misses')),
			el(run.cores.some(isAbove) ? 'span.above' : 'span', run.cores.some(isAbove) && '! ',
			   shown(most(run, core => core.max_latency), count)),
		])]);
}

function countsSection(result) {
	const workloads = runs => distinct(runs.map(run => workloadList(run).textContent));
	const scenarios = scenariosOf(result);

	if (!result.runs.length)
		return null;
	if (result.runs.length > FEW_RUNS || scenarios.some(([, runs]) => workloads(runs).length > 1)) {
		const runs = result.runs.slice(0, MOST_TABLE_ROWS);
		const part = runs.length < result.runs.length ? `The first ${runs.length} of ` : 'All ';

		return section('Counts', el('details', el('summary', part + plural(result.runs.length, 'run')),
					    summaryTable(runs)));
	}
	return section('Counts', scenarios.map(([name, runs]) =>
		[scenarios.length > 1 && el('h3', capital(name)), workloadList(runs[0]), countsTable(runs)]));
}

function notesSection(result) {
	return result.notes?.length ?
		section('Notes', el('ul', result.notes.map(note => el('li', note)))) : null;
}

function repeatSection(result) {
	if (!result.command_line)
		return section('Repeat it', absent('Not recorded.', 'This result does not name its command.'));
	return section('Repeat it', el('pre', el('code', result.command_line)),
		el('p.quiet', `Made by llcbench ${result.version}. On the same machine and accesses, the model gives ` +
			'the same counts every time; times and counters from hardware vary.'));
}
