// SPDX-License-Identifier: GPL-2.0-only
/* A schemata file that is accepted survives being written out and read again. */
#include "fuzz/input.h"
#include "host/cat/schemata.h"

static void check(const struct schemata *schemata)
{
	char *text = schemata_text(schemata);
	struct error error = { 0 };
	struct schemata again;

	require(!schemata_parse(text, &again, &error) && again.count == schemata->count);
	for (size_t i = 0; i < schemata->count; i++) {
		const struct way_mask *mask = &schemata->masks[i];
		const struct way_mask *found = schemata_find(&again, mask->resource, mask->domain);

		require(found && found->bits == mask->bits);
	}
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_as_text(data, size);
	struct error error = { 0 };
	struct schemata schemata;

	if (accepted(schemata_parse(text, &schemata, &error), &error))
		check(&schemata);
	free(text);
	return 0;
}
