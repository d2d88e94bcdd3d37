// SPDX-License-Identifier: GPL-2.0-only
// Time, misses and latency against the address range: the paper's figures 7 and 8.

const MOST_FACETS = 12, MOST_LINES = 12;

const seriesName = run => run.point?.partition ?? run.layout;

/* A run as a point, with everything that must be equal for two points to share a chart. */
function pointOf(result, run) {
	const work = run.cores.map(core => core.workload ?? {}), ranges = work.map(each => each.range);
	const machine = result.machine ?? {};
	const listed = field => distinct(work.map(each => each[field] ?? 'none')).join('/');

	if (!ranges.length || !ranges.every(range => range > 0) || !isNumber(run.cycles))
		return null;
	const range = largest(ranges), others = ranges.filter(each => each !== range);

	return {
		result, run, range, accesses: `${listed('accesses')} accesses`,
		facet: [
			run.scenario ?? '', plural(run.cores.length, 'core'), listed('pattern'),
			others.length ? `others at ${distinct(others).map(size).join(', ')}` : '',
			`stride ${listed('stride')}`, `stores ${listed('writes')}`,
			`victim ${run.point?.victim ?? machine.victim}`,
			`${run.point?.replacement ?? machine.replacement} replacement`,
			`warm-up ${result.warmup ?? 0}`, cachesText(machine), `${machine.slot}-cycle slots`,
			`lookups ${machine.l1_time} and ${machine.l2_time}`,
			run.point ? '' : `schedule ${machine.schedule}`,
		],
	};
}

/* Groups of points that span several ranges, each named by what sets it apart. */
function facetsOf(results) {
	const points = results.flatMap(result => result.runs.map(run => pointOf(result, run))).filter(Boolean);
	const places = groupBy(points, point => [...point.facet, point.range].join());
	const byLength = [...places.values()].some(same => distinct(same.map(point => point.accesses)).length > 1);
	const keyOf = point => byLength ? [...point.facet, point.accesses] : point.facet;
	const facets = [...groupBy(points, point => keyOf(point).join()).values()]
		.filter(facet => distinct(facet.map(point => point.range)).length > 1);
	const keys = facets.map(facet => keyOf(facet[0]));
	const tells = index => keys.some(key => key[index] !== keys[0][index]) && !/^schedule/.test(keys[0][index]);

	return facets.map((facet, place) => ({
		points: facet,
		name: capital(keys[place].filter((part, index) => part && tells(index)).join('; ')),
	}));
}

function rangeAxis(ranges) {
	const sorted = distinct(ranges).sort((one, other) => one - other);

	return axis('Address range per core (log scale)', {
		type: 'logarithmic', min: sorted[0], max: sorted[sorted.length - 1],
		ticks: { callback: size, maxRotation: 45 },
		afterBuildTicks: scale => {
			scale.ticks = sorted.map(value => ({ value }));
		},
	});
}

const mean = values => sum(values) / values.length;

/* A line for each layout. Runs that differ only in their seed are merged into one point. */
function rangeLines(points, valueOf, merge) {
	const layouts = [...groupBy(points, point => seriesName(point.run))].slice(0, MOST_LINES);
	const looks = looksFor(layouts.map(([name]) => name));

	return layouts.map(([label, same], index) => ({
		label, look: looks[index],
		points: [...groupBy(same, point => point.range)].map(([x, repeats]) => {
			const values = repeats.map(point => valueOf(point.run));

			return { x, y: values.every(isNumber) ? merge(values) : null };
		}).sort((one, other) => one.x - other.x),
	}));
}

function facetFigures({ points, name }) {
	/* By default longer ranges get more accesses, and totals would then show only that. */
	const even = distinct(points.map(point => point.accesses)).length === 1;
	const longest = run => even ? 1 : largest(run.cores.map(core => core.accesses));
	const all = run => even ? 1 : total(run, 'accesses');
	const misses = run => isNumber(total(run, 'llc_misses')) ? total(run, 'llc_misses') / all(run) : null;
	const x = () => rangeAxis(points.map(point => point.range));
	const layouts = distinct(points.map(point => seriesName(point.run))).length;

	return [
		name && el('h3', name),
		layouts > MOST_LINES && el('p.quiet', `The first ${MOST_LINES} of ${layouts} layouts are shown.`),
		el('div.figures',
			lineFigure(null, rangeLines(points, run => run.cycles / longest(run), mean), x(),
				   linearAxis(even ? 'Execution time (cycles)' : 'Cycles per access')),
			lineFigure(null, rangeLines(points, misses, mean), x(),
				   linearAxis(even ? 'LLC misses, all cores' : 'LLC misses per access'))),
		latencyByRange(points, x()),
	];
}

function latencyByRange(points, x) {
	const worst = field => run => run.cores.every(core => isNumber(core[field])) ?
		largest(run.cores.map(core => core[field])) || null : null;
	const observed = rangeLines(points, worst('max_latency'), largest);
	const bounds = rangeLines(points, worst('bound'), largest)
		.map(line => ({ ...line, label: `${line.label}, paper's bound`, faint: true }));
	const series = [...observed, ...bounds].filter(line => line.points.some(point => point.y));

	return series.length ? lineFigure(null, series, x, logAxis('Worst latency (cycles, log scale)',
		series.flatMap(line => line.points.map(point => point.y)))) : null;
}

function rangeSection(facets) {
	return section('Time, misses and latency against range',
		el('p.quiet', 'Each line is a layout. Where seeds repeat a point, it shows their mean time and ' +
			'misses, and their worst latency.',
			facets.length > MOST_FACETS && ` The first ${MOST_FACETS} of ${facets.length} cases are shown.`),
		facets.slice(0, MOST_FACETS).map(facetFigures));
}

function costFigures(runs) {
	const bars = (title, valueOf) => barFigure(null, runs.map(run => run.role ? [run.layout, run.role] : run.layout),
		[{ label: title, values: runs.map(valueOf), colour: runs.map(run => colourOf(run.layout)) }],
		linearAxis(title));

	return el('div.figures', bars('Execution time (cycles)', run => run.cycles ?? null),
		  bars('LLC misses, all cores', run => total(run, 'llc_misses')));
}

function costSection(result) {
	const facets = facetsOf([result]), scenarios = scenariosOf(result);

	if (facets.length)
		return rangeSection(facets);
	if (!result.runs.some(run => isNumber(run.cycles)))
		return section('Time and misses', absent('Not measured.', 'This command runs no workload.'));
	return section('Time and misses',
		scenarios.slice(0, MOST_FACETS).map(([name, runs]) => [
			scenarios.length > 1 && el('h3', capital(name)),
			runs.length > MOST_BARS && el('p.quiet', `The first ${MOST_BARS} of ${count(runs.length)} runs are shown.`),
			costFigures(runs.slice(0, MOST_BARS))]),
		absent('Against range: not measured.', 'For the curves, report on ', el('code', 'llcbench sweep'), ' or ',
		       el('code', 'llcbench paper'), ', or on several results that differ in ', el('code', '--range'), '.'));
}
