package main

import (
	"fmt"

	"aviion/internal/input"
)

// size is a flag for a number of bytes, with K, M or G in either case.
type size uint64

func (s *size) Set(text string) error {
	n, err := input.ParseSize(text)
	*s = size(n)
	return err
}

func (s *size) String() string {
	n, unit := uint64(*s), ""
	for _, larger := range []string{"K", "M", "G"} {
		if n != 0 && n%1024 == 0 {
			n, unit = n/1024, larger
		}
	}
	return fmt.Sprint(n, unit)
}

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
