// SPDX-License-Identifier: GPL-2.0-only
// Latency against the bounds, and its distribution.

const MOST_BARS = 24, MOST_HISTOGRAM_BARS = 40;

const isAbove = core => [core.bound, core.safe_bound].some(bound => isNumber(bound) && core.max_latency > bound);

/* A row for each group of a run's cores that have the same bounds. */
function boundRows(run, named) {
	const groups = [...groupBy(run.cores, core => `${core.bound} ${core.safe_bound}`).values()];

	return groups.map(cores => {
		const about = [named && run.scenario, run.role,
			       groups.length > 1 && coreList(cores.map(core => core.core))].filter(Boolean);
		const latencies = cores.map(core => core.max_latency).filter(isNumber);

		return {
			layout: run.layout,
			label: about.length ? [run.layout, about.join(', ')] : run.layout,
			latency: latencies.length ? largest(latencies) : null,
			above: cores.some(isAbove),
			paper: cores[0].bound ?? null,
			safe: cores[0].safe_bound ?? null,
		};
	});
}

/* Of many runs, the one with the highest latency on each layout. */
function worstRuns(result) {
	const worstOf = run => largest(run.cores.map(core => core.max_latency ?? 0));

	if (result.runs.length <= FEW_RUNS)
		return result.runs;
	return [...groupBy(result.runs, run => run.layout).values()].map(runs =>
		runs.reduce((worst, run) => worstOf(run) > worstOf(worst) ? run : worst));
}

function latencyText(row) {
	if (row.latency === 0)
		return 'no request';
	return count(row.latency) + (row.above ? '  above a bound!' : '');
}

function boundsFigure(rows) {
	const bound = (label, field, colour) => ({
		label, colour, values: rows.map(row => row[field]),
		texts: rows.map(row => count(row[field], `no ${label.toLowerCase()}`)),
	});
	const series = [
		{ label: 'Worst observed', colour: INK, values: rows.map(row => row.latency || null),
		  texts: rows.map(latencyText) },
		bound('Safe bound', 'safe', '#56b4e9'),
		bound("Paper's bound", 'paper', '#e69f00'),
	];

	return barFigure(null, rows.map(row => row.label), series,
			 logAxis('Latency (cycles, log scale)', series.flatMap(each => each.values)));
}

function latencySection(result) {
	const runs = worstRuns(result), named = scenariosOf(result).length > 1;
	const rows = runs.flatMap(run => boundRows(run, named));
	const shown = [...rows.filter(row => row.above), ...rows.filter(row => !row.above)].slice(0, MOST_BARS);

	if (!rows.length)
		return section('Latency against the bounds', absent('Not measured.', 'This result has no runs.'));
	return section('Latency against the bounds',
		el('p.quiet', "A request's latency runs from the slot that first sends it to the end of the slot " +
			"that answers it. The paper's bound is Wu and Patel's formula (DAC 2022); the safe bound " +
			'is proven for this model.',
			runs.length < result.runs.length && ` Each row is the worst of the runs on its layout.`,
			shown.length < rows.length && ` ${shown.length} of ${count(rows.length)} rows are shown.`),
		boundsFigure(rows.filter(row => shown.includes(row))));
}

/* [[latency, requests]] over all the cores of the runs, by rising latency. */
function histogramOf(runs) {
	const bins = groupBy(runs.flatMap(run => run.cores.flatMap(core => core.histogram ?? [])),
			     bin => bin.from);

	return [...bins].map(([from, same]) => [from, sum(same.map(bin => bin.requests))])
		.sort((one, other) => one[0] - other[0]);
}

/* For each latency, the share of the requests that took that long or longer. */
function tailOf(histogram) {
	const all = sum(histogram.map(([, requests]) => requests));
	let left = all;

	return histogram.map(([x, requests]) => {
		const y = left / all;

		left -= requests;
		return { x, y };
	});
}

function percent(share) {
	return `${Number((share * 100).toPrecision(2))}%`;
}

function tailFigure(caption, layouts) {
	const series = layouts.map(layout => ({ ...layout, points: tailOf(layout.histogram) }));
	const shares = series.flatMap(line => line.points.map(point => point.y));

	return lineFigure(caption, series, linearAxis('Latency (cycles)'),
			  logAxis('Requests that long or longer (log scale)', shares, percent),
			  { stepped: 'after' });
}

function histogramFigure(caption, layouts, latencies) {
	const datasets = layouts.map(({ label, look, histogram }) => ({
		label: clipped(label), backgroundColor: look.colour, maxBarThickness: 28,
		data: latencies.map(latency => new Map(histogram).get(latency) ?? null),
	}));

	return figure(caption, 320, {
		type: 'bar',
		data: { labels: latencies.map(latency => count(latency)), datasets },
		options: {
			plugins: { legend: { labels: { boxWidth: 12 } } },
			scales: { x: axis('Latency (cycles; only values that occurred)', { grid: { display: false } }),
				  y: logAxis('Requests (log scale)', datasets.flatMap(dataset => dataset.data)) },
		},
	});
}

/* Bars while they can be told apart, and beyond that the tail of each distribution. */
function distributionFigure(caption, runs) {
	const groups = [...groupBy(runs, seriesName)].slice(0, MOST_LINES);
	const looks = looksFor(groups.map(([name]) => name));
	const layouts = groups.map(([label, same], index) =>
		({ label, look: looks[index], histogram: histogramOf(same) })).filter(layout => layout.histogram.length);
	const latencies = histogramOf(groups.flatMap(([, same]) => same)).map(([latency]) => latency);

	if (!layouts.length)
		return null;
	return latencies.length * layouts.length <= MOST_HISTOGRAM_BARS ?
		histogramFigure(caption, layouts, latencies) : tailFigure(caption, layouts);
}

function distributionSection(result) {
	const scenarios = scenariosOf(result);
	const figures = scenarios.slice(0, MOST_FACETS).map(([name, runs]) =>
		distributionFigure(scenarios.length > 1 ? capital(name) : null, runs)).filter(Boolean);
	const binned = result.runs.some(run => run.cores.some(core => core.histogram?.some(bin => bin.to > bin.from)));

	if (!figures.length)
		return section('Latency distributions', absent('Not measured.', 'This result counts no requests.'));
	return section('Latency distributions',
		el('p.quiet', 'The requests of all cores, by latency.',
			binned && ' Above 127 slots, latencies are counted in bins and drawn at the start of each.',
			result.runs.length > FEW_RUNS && ' The runs on a layout are pooled.'),
		el('div.figures', figures));
}
