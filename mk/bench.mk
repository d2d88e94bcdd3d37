# SPDX-License-Identifier: GPL-2.0-only

$(BUILD)/tests/bench/in_memory: %: %.o $(BUILD)/libllcbench.a
	$(LINK)
