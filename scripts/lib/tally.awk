# SPDX-License-Identifier: GPL-2.0-only
# Counts a job's TAP output, and prints "PASSED FAILED SKIPPED [WHAT ELSE WENT WRONG]".
# `status` is the job's exit status. With `tap` unset, that status is the job's only test.

/^1\.\.[0-9]+/ { planned += substr($1, 4) }
/^(not )?ok [0-9]+.*# SKIP/ { skipped++; next } # cmocka writes its skips as "not ok"
/^ok [0-9]+/ { passed++ }
/^not ok [0-9]+/ { failed++ }

END {
	seen = passed + failed + skipped
	if (!tap) {
		passed = status == 0
		failed = skipped = 0
	}
	if (status == 124)
		problem = "timed out"
	else if (status != 0 && !failed)
		problem = "exit status " status
	else if (tap && seen != planned)
		problem = "ran " seen " of " planned + 0 " tests"
	else if (tap && !seen)
		problem = "ran no test"
	else if (reports)
		problem = "a sanitizer reported"
	print passed + 0, failed + (problem != ""), skipped + 0, problem
}
