package prompt

import (
	"strings"
	"testing"

	"aviion/internal/compat"
)

func TestReleasedCommandsRemain(t *testing.T) {
	var lines []string
	for _, c := range commands() {
		lines = append(lines, c.name())
		for _, short := range strings.Fields(c.names)[1:] {
			lines = append(lines, short+" = "+c.name())
		}
		// The first word after these two is a subcommand.
		if c.name() == "catch" || c.name() == "info" {
			for _, word := range c.words(nil, nil) {
				lines = append(lines, c.name()+" "+word)
			}
		}
	}
	compat.CheckList(t, "debugger.list", lines)
}
