// SPDX-License-Identifier: GPL-2.0-only
#include "cli/execute.h"
#include "cli/present.h"
#include "report/paper.h"

static const struct option_group paper_options = {
	"Workloads",
	(const struct option_spec[]){
		{ "seed", "N", "of the random accesses (default 1)" },
		{ NULL },
	},
};

static int evaluate(const struct args *args, struct evaluation *evaluation, struct error *error)
{
	uint64_t seed = 1;

	if (args_number(args, "seed", 0, INT64_MAX, &seed, error))
		return -1;
	evaluation->results[0].command_line = args_command_line(args);
	for (size_t i = 0; i < EXPERIMENTS; i++) {
		evaluation->results[i].command = args->command->name;
		if (experiment_setup(&experiments[i], seed, &evaluation->results[i], error) ||
		    execute_simulated(&evaluation->results[i], error))
			return -1;
	}
	return paper_headline(&evaluation->headline, error);
}

static int paper(const struct args *args, struct error *error)
{
	struct evaluation evaluation = { 0 };
	struct presenter presenter = { 0 };
	bool failed = presenter_open(args, &presenter, error) || evaluate(args, &evaluation, error);

	if (!failed) {
		json_t *root = evaluation_json(&evaluation);

		if (presenter.format == FORMAT_TABLE)
			evaluation_print(presenter.output.stream, &evaluation, root);
		failed = present_document(&presenter, root, error);
		json_decref(root);
	}
	presenter_close(&presenter);
	for (size_t i = 0; i < EXPERIMENTS; i++)
		result_free(&evaluation.results[i]);
	return failed ? -1 : 0;
}

const struct command paper_command = {
	.name = "paper",
	.summary = "Rerun the paper's evaluation, and set our figures beside its own.",
	.groups = (const struct option_group *const[]){ &paper_options, &output_options, NULL },
	.examples = "  llcbench paper\n"
		    "  llcbench paper --report paper.html --output paper.json\n",
	.run = paper,
};
