// SPDX-License-Identifier: GPL-2.0-only
// What `worst` found.

function ceilingText(ceiling) {
	return ceiling.unbounded ? 'unbounded' : count(ceiling.upper, 'not known');
}

function worstSection({ worst, runs }) {
	if (!worst)
		return null;
	const gaps = runs.flatMap(run => [run.worst, run.worst.machine].filter(ceiling => ceiling.reason).map(ceiling =>
		`${run.layout}, with ${ceiling.scope}: ${ceiling.reason}.`));

	return section('The worst case',
		el('p.quiet', 'In cycles. A real workload reaches the witnessed latency, and none passes an upper one.'),
		table(['<Layout', 'Witnessed', 'Upper, this machine', 'Upper, any replacement'], [runs.map(run =>
			[run.layout, count(run.worst.witnessed), ceilingText(run.worst.machine), ceilingText(run.worst)])]),
		gaps.map(gap => absent('Not known.', gap)),
		runs.filter(run => run.worst.replay).map(run => el('pre', el('code', run.worst.replay))));
}
