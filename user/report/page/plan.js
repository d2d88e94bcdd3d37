// SPDX-License-Identifier: GPL-2.0-only
// What `plan` chose.

function planSection({ plan, runs }) {
	const commands = (title, lines) => lines?.length ? [el('h3', title), el('pre', el('code', lines.join('\n')))] : null;

	if (!plan)
		return null;
	return section('The plan',
		table(['<Layout', '<Role', '<Latency limits', 'LLC misses', 'Cycles'], [runs.map(run => [
			run.role === 'chosen' ? el('strong', run.layout) : run.layout, run.role,
			run.meets_limits ? 'met' : el('span.above', 'not met'),
			count(total(run, 'llc_misses')), count(run.cycles),
		])]),
		commands('Confirm it', plan.confirm && [plan.confirm]),
		commands('Apply it with resctrl', plan.cat?.resctrl),
		commands('Apply it with pqos', plan.cat?.pqos),
		plan.cat?.notes?.map(note => el('p.quiet', note)));
}
