// SPDX-License-Identifier: GPL-2.0-only
/* The module at its limits, and short of memory. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "model/exchange.h"
#include "support/device.h"
#include "support/unit.h"

#define MEMORY_LIMIT MODULE_PARAMETERS "max_memory_mb"
#define MEMORY_IN_USE MODULE_PARAMETERS "memory_in_use"
#define WATCHDOG "/proc/sys/kernel/watchdog_thresh"
#define CGROUP "/sys/fs/cgroup/llcshare-test"
#define DEBUGFS "/sys/kernel/debug/"
#define MOST_SESSIONS 64

static int restore_settings(void **state __attribute__((unused)))
{
	unpin();
	return write_setting(MEMORY_LIMIT, 0) || write_setting(WATCHDOG, 10) ||
	       read_setting(MEMORY_IN_USE);
}

/* Opens sessions of 9 MiB until one is refused. Returns how many there were, all closed again. */
static int sessions_that_fit(void)
{
	struct trial *trial = trial_create("0", "llc=32768x16", "P(32768,16)");
	int fds[MOST_SESSIONS], count = 0;

	while (count < MOST_SESSIONS && (fds[count] = device_session(&trial->config, 0)) >= 0)
		count++;
	for (int i = 0; i < count; i++)
		close(fds[i]);
	trial_free(trial);
	return count < MOST_SESSIONS && fds[count] == -ENOMEM ? count : -1;
}

TEST(all_sessions_together_stay_within_the_modules_limit)
{
	assert_done(write_setting(MEMORY_LIMIT, 32));
	assert_int_equal(sessions_that_fit(), 3);
	assert_int_equal(sessions_that_fit(), 3);
}

static int exit_status_in_cgroup(int (*body)(void))
{
	pid_t child = fork();
	int status;

	if (!child)
		_exit(write_setting(CGROUP "/cgroup.procs", 0) ? -1 : body());
	assert_int_equal(waitpid(child, &status, 0), child);
	assert_true(WIFEXITED(status));
	return WEXITSTATUS(status);
}

TEST(sessions_are_charged_to_the_callers_cgroup)
{
	int controllers = open("/sys/fs/cgroup/cgroup.subtree_control", O_WRONLY);

	assert_int_equal(write(controllers, "+memory", 7), 7);
	close(controllers);
	assert_done(mkdir(CGROUP, 0755));
	assert_done(write_setting(CGROUP "/memory.max", 50 << 20));
	/* A refusal, and not the OOM killer; and what a refused session had taken comes back. */
	for (int round = 0; round < 3; round++)
		assert_in_range(exit_status_in_cgroup(sessions_that_fit), 4, 5);
	assert_done(rmdir(CGROUP));
}

/* The watchdog then warns of a CPU that has not yielded for 4 s, and a warning fails the guest. */
static void shorten_watchdog(void)
{
	assert_done(write_setting(WATCHDOG, on_debug_kernel() ? 10 : 2));
}

/* Only --deep runs the full size, which takes a minute under emulation and far more under KASAN. */
static unsigned int scale_down(void)
{
	const char *deep = getenv("LLCSHARE_TEST_DEEP");

	return deep && *deep && !on_debug_kernel() ? 1 : 16;
}

TEST(the_most_lines_cause_no_lock_up)
{
	struct trial *trial = trial_create("0", "l1i=none l1d=none l2=1x1", "P(1,1)");
	struct llc_config *config = &trial->config;
	int fd;

	/* One way to a set takes the most memory. */
	config->llc = (struct llc_geometry){ LLC_MAX_LINES / scale_down() - 1, 1 };
	config->partition[0].sets = config->llc.sets;
	trial_fill(trial, LLC_MAX_BATCH, UINT64_MAX);
	shorten_watchdog();
	assert_done(write_setting(MEMORY_LIMIT, 1800));
	fd = device_session(config, 0);
	assert_true(fd >= 0);
	assert_done(device_play(fd, trial, LLC_MAX_BATCH));
	close(fd);
	trial_free(trial);
}

TEST(the_most_cores_ways_slots_and_accesses_cause_no_lock_up)
{
	struct trial *trial =
		trial_create("0-255", "l1d=1x256 l2=1x256 llc=1x256 slot=1000000", "SS(1,256,256)");
	int fd;

	trial->config.schedule_length = LLC_MAX_SCHEDULE;
	/* With slots this long, whole batches of hits fall between one slot and the next. */
	trial_fill(trial, LLC_MAX_BATCH / scale_down(), 128);
	shorten_watchdog();
	fd = device_session(&trial->config, 0);
	assert_done(device_play(fd, trial, LLC_MAX_BATCH));
	assert_true(device_matches_model(fd, trial));
	close(fd);
	trial_free(trial);
}

static void allow_faults(void)
{
	static const char *const zeroed[] = {
		DEBUGFS "failslab/verbose",
		DEBUGFS "failslab/ignore-gfp-wait",
		DEBUGFS "fail_page_alloc/verbose",
		DEBUGFS "fail_page_alloc/ignore-gfp-wait",
		DEBUGFS "fail_page_alloc/ignore-gfp-highmem",
		DEBUGFS "fail_page_alloc/min-order",
		DEBUGFS "fail_usercopy/verbose",
	};

	for (size_t i = 0; i < sizeof(zeroed) / sizeof(*zeroed); i++)
		assert_done(write_setting(zeroed[i], 0));
}

static struct faults {
	int control; /* this thread's fail-nth file */
	unsigned int nth;
	unsigned int refusals;
} faults;

/* Arms the fault that follows @nth - 1 good allocations and copies. */
static void arm_fault(void)
{
	char text[16];
	int length = snprintf(text, sizeof(text), "%u", faults.nth);

	assert_int_equal(pwrite(faults.control, text, length, 0), length);
}

/* Disarms it, and returns whether it had struck. */
static bool fault_struck(void)
{
	char left[16] = "";
	bool struck = pread(faults.control, left, sizeof(left) - 1, 0) > 0 && *left == '0';

	while (pwrite(faults.control, "0", 1, 0) != 1)
		continue;
	return struck;
}

/* Fails each allocation and copy of a call in turn, until the call gets through. */
static int despite_faults(int fd, unsigned long command, const void *argument)
{
	for (faults.nth = 1;; faults.nth++) {
		bool struck;
		int result;

		arm_fault();
		result = command ? device_call(fd, command, argument) : device_open();
		struck = fault_struck();
		if (result >= 0)
			return result;
		assert_true(struck && (result == -ENOMEM || result == -EFAULT));
		faults.refusals++;
	}
}

TEST(survives_the_failure_of_each_allocation_and_copy)
{
	struct trial *trial;
	struct llcshare_config config;
	struct llcshare_batch batch = { .count = 100, .flags = LLCSHARE_BATCH_LAST };
	struct llcshare_release release = { .limit = 100 };
	struct llcshare_attach core = { 0 };
	int fd;

	faults.control = open("/proc/thread-self/fail-nth", O_RDWR);
	if (faults.control < 0) {
		print_message("only the debug kernel injects faults; use scripts/test --deep\n");
		skip();
	}
	allow_faults();
	trial = trial_create("0", "", "P(8,16)");
	trial_fill(trial, batch.count, 8192);
	batch.accesses = (uintptr_t)trial->accesses[0];
	device_describe(&trial->config, LLC_MIN_GATE_NS, &config);
	assert_done(pin_to(0));
	fd = despite_faults(-1, 0, NULL);
	despite_faults(fd, LLCSHARE_IOC_INFO, &(struct llcshare_info){ 0 });
	despite_faults(fd, LLCSHARE_IOC_CONFIGURE, &config);
	despite_faults(fd, LLCSHARE_IOC_ATTACH, &core);
	despite_faults(fd, LLCSHARE_IOC_SUBMIT, &batch);
	despite_faults(fd, LLCSHARE_IOC_RELEASE, &release);
	assert_int_equal(release.access, 0);
	despite_faults(fd, LLCSHARE_IOC_WAIT, &core);
	despite_faults(fd, LLCSHARE_IOC_COUNTS, &(struct llcshare_counts){ 0 });
	assert_true(device_matches_model(fd, trial));
	print_message("# note: %u calls failed by injected faults\n", faults.refusals);
	assert_true(faults.refusals >= 14);
	close(fd);
	trial_free(trial);
}

#define RESTORING(test) cmocka_unit_test_teardown(test, restore_settings)

int main(void)
{
	const struct CMUnitTest tests[] = {
		RESTORING(all_sessions_together_stay_within_the_modules_limit),
		RESTORING(sessions_are_charged_to_the_callers_cgroup),
		RESTORING(the_most_lines_cause_no_lock_up),
		RESTORING(the_most_cores_ways_slots_and_accesses_cause_no_lock_up),
		RESTORING(survives_the_failure_of_each_allocation_and_copy),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
