// SPDX-License-Identifier: GPL-2.0-only
#include <strings.h>

#include "analysis/verdict.h"
#include "cli/present.h"
#include "report/csv.h"
#include "report/json.h"
#include "report/table.h"

static const char *const format_names[] = { "table", "json", "csv", NULL };

const struct option_group output_options = {
	"Output",
	(const struct option_spec[]){
		{ "format", "table|json|csv", "default: table, or as the name of --output ends" },
		{ "output", "FILE", "write the results there, whole or not at all" },
		{ NULL },
	},
};

const struct option_group comparison_options = {
	"Output",
	(const struct option_spec[]){
		{ "check", NULL,
		  "exit 3 if a latency exceeded its safe bound or, without one, the paper's" },
		{ NULL },
	},
};

static enum format format_by_name(const char *path)
{
	const char *dot = path ? strrchr(path, '.') : NULL;

	if (dot && !strcasecmp(dot, ".json"))
		return FORMAT_JSON;
	return dot && !strcasecmp(dot, ".csv") ? FORMAT_CSV : FORMAT_TABLE;
}

int presenter_open(const struct args *args, struct presenter *presenter, struct error *error)
{
	const char *path = args_get(args, "output");

	*presenter = (struct presenter){ .args = args, .format = format_by_name(path) };
	if (args_choice(args, "format", format_names, &presenter->format, error))
		return -1;
	return output_open(&presenter->output, path, error);
}

int presenter_preview(struct presenter *presenter, const struct result *result, struct error *error)
{
	(void)presenter;
	(void)result;
	(void)error;
	return 0;
}

int present_document(struct presenter *presenter, const json_t *root, struct error *error)
{
	if (presenter->format == FORMAT_JSON) {
		json_print(presenter->output.stream, root);
	} else if (presenter->format == FORMAT_CSV) {
		json_t *rows = csv_rows(root);

		csv_print(presenter->output.stream, rows);
		json_decref(rows);
	}
	return output_commit(&presenter->output, error);
}

int present_result(struct presenter *presenter, const struct result *result, struct error *error)
{
	json_t *root = result_json(result);
	int failed;

	if (presenter->format == FORMAT_TABLE)
		table_print(presenter->output.stream, result);
	failed = present_document(presenter, root, error);
	json_decref(root);
	if (!failed && args_get(presenter->args, "check"))
		return verdict_check(result, error);
	return failed;
}

void presenter_close(struct presenter *presenter)
{
	output_discard(&presenter->output);
}
