// SPDX-License-Identifier: GPL-2.0-only
function hardwareSection(result) {
	return section('Model against hardware and CAT',
		absent('Not measured.', 'Only ', el('code', 'llcbench run'), ' measures the real machine.'));
}
