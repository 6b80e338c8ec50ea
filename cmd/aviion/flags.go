package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/input"
	"aviion/internal/launch"
	"aviion/trace"
)

// size is a flag for a number of bytes, with K, M or G in either case.
type size uint64

func (s *size) Set(text string) error {
	n, err := input.ParseSize(text)
	*s = size(n)
	return err
}

func (s *size) String() string { return launch.FormatSize(uint64(*s)) }

func (*size) Type() string { return "SIZE" }

// number is a flag written as 4096, 0x1000 or $1000.
type number uint64

func (n *number) Set(text string) error {
	value, err := input.Number(text, 64)
	*n = number(value)
	return err
}

func (n *number) String() string { return fmt.Sprint(uint64(*n)) }
func (*number) Type() string     { return "N" }

// count is a number that is kept in an int.
type count int

func (c *count) Set(text string) error {
	value, err := input.Number(text, 31)
	*c = count(value)
	return err
}

func (c *count) String() string { return fmt.Sprint(int(*c)) }
func (*count) Type() string     { return "N" }

// optionalAddress is a flag for an address, which is nil unless it is given.
type optionalAddress struct{ address **addr.Logical }

func (o optionalAddress) Set(text string) error {
	n, err := input.Number(text, 32)
	*o.address = new(addr.Logical(n))
	return err
}

func (optionalAddress) String() string { return "" }
func (optionalAddress) Type() string   { return "ADDRESS" }

// kindsFlag is a set of kinds of event. Each use adds to it.
type kindsFlag event.Kind

func (k *kindsFlag) Set(list string) error {
	set, err := trace.ParseKinds(list)
	*k |= kindsFlag(set)
	return err
}

func (k *kindsFlag) String() string { return trace.KindNames(event.Kind(*k)) }
func (*kindsFlag) Type() string     { return "LIST" }

// date is a flag for a moment that a guest's 32-bit time can hold.
type date struct{ *time.Time }

func (d date) Set(text string) error {
	seconds, err := input.Number(strings.TrimPrefix(text, "@"), 31)
	*d.Time = time.Unix(int64(seconds), 0)
	for _, layout := range []string{time.RFC3339, time.DateOnly, time.DateTime, "2006-01-02T15:04:05"} {
		if err != nil {
			*d.Time, err = time.Parse(layout, text)
		}
	}
	if err != nil || d.Unix() < 0 || d.Unix() >= 1<<31 {
		return errors.New("not a date from 1970 to 2038, such as 1992-03-01 or 1992-03-01T12:00:00Z")
	}
	return nil
}

func (d date) String() string {
	if d.IsZero() {
		return ""
	}
	return d.UTC().Format(time.RFC3339)
}

func (date) Type() string { return "DATE" }

func addEngineFlag(cmd *cobra.Command, engine *string) {
	cmd.Flags().StringVar(engine, "engine", "", "the `ENGINE`: interpreter or jit (default the fastest that this host has)")
	complete(cmd, "engine", "interpreter", "jit")
}

// complete has shells offer a flag's values.
func complete(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}
