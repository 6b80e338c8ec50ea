package abi

import (
	"strconv"
	"strings"

	"aviion/kernel/internal/unix"
)

// Catalog holds calls by name, for an ABI to give numbers to.
type Catalog map[string]Row

// NewCatalog returns the generic calls and some more. A later row replaces an earlier.
func NewCatalog(lists ...[]Row) Catalog {
	catalog := Catalog{}
	for _, rows := range append([][]Row{Generic()}, lists...) {
		for _, row := range rows {
			catalog[row.Name] = row
		}
	}
	return catalog
}

// Number returns the rows of a list of names. Each has the number after the one before,
// unless a number comes first. A name that the catalog lacks gets a row with no handler.
func (catalog Catalog) Number(list string) (rows []Row) {
	next := uint32(0)
	for name := range strings.FieldsSeq(list) {
		if number, err := strconv.ParseUint(name, 10, 32); err == nil {
			next = uint32(number)
			continue
		}
		row := catalog[name]
		row.Number, row.Name = next, name
		rows = append(rows, row)
		next++
	}
	return rows
}

// NewRow returns a row with no number.
func NewRow(name, args, gaps string, do Handler) Row { return Row{0, name, args, gaps, do} }

// Constant makes a call that does nothing, and succeeds with a value.
func Constant(value uint32) Handler { return func(*Call) (uint32, error) { return value, nil } }

// Shifted makes a call on the arguments after the first.
func Shifted(do Handler) Handler {
	return func(c *Call) (uint32, error) {
		copy(c.Args[:], c.Args[1:])
		defer func() { c.Args = c.Syscall.Args }()
		return do(c)
	}
}

// Multiplexed makes the call that the first argument chooses, on the rest. A nil one gives EINVAL.
func Multiplexed(calls ...Handler) Handler {
	return func(c *Call) (uint32, error) {
		if c.Args[0] >= uint32(len(calls)) || calls[c.Args[0]] == nil {
			return 0, unix.EINVAL
		}
		return Shifted(calls[c.Args[0]])(c)
	}
}
