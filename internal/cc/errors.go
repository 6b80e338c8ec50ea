package cc

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// refusal is the panic that stops the front end from inside one of its callbacks.
type refusal struct{ error }

func refuse(name string, line int, format string, args ...any) {
	panic(refusal{fmt.Errorf("%s:%d:1: %s", name, line, fmt.Sprintf(format, args...))})
}

// tidyError gives each line of the front end's error a place, and drops the front end's
// own notes, which mostly follow from an earlier error.
func tidyError(name string, err error) error {
	if err == nil {
		return nil
	}
	const maxLines = 25
	place, origin := regexp.MustCompile(`^(TODO )?(.+?:\d+:\d+): `), regexp.MustCompile(` \(\w+\.go:\d+:.*\)$`)
	var lines []string
	first := name + ":1:1"
	for _, line := range slices.Backward(strings.Split(err.Error(), "\n")) {
		line = origin.ReplaceAllString(strings.TrimSpace(line), "")
		at := place.FindStringSubmatch(line)
		if at == nil {
			continue
		}
		first = at[2]
		if !strings.Contains(line, "TODO") {
			lines = append(lines, strings.Replace(line, "unexpected '"+loneQuote+"'", "a quote has no partner on its line", 1))
		}
	}
	if len(lines) == 0 {
		return fmt.Errorf("%s: this is invalid C, or is not supported", first)
	}
	slices.Reverse(lines)
	return errors.New(strings.Join(lines[:min(len(lines), maxLines)], "\n"))
}
