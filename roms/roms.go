// Package roms holds our own firmware, whose source is beside it.
package roms

import (
	_ "embed"

	"aviion/addr"
)

//go:generate go run ../cmd/aviion asm --raw --text 0xffc00000 -o av4300.bin scm/av4300.s
//go:generate go run ../cmd/aviion asm --raw --text 0xffc00000 -o av4600.bin scm/av4600.s

//go:embed av4300.bin
var av4300 string

//go:embed av4600.bin
var av4600 string

// Base is where the board has its PROM.
const Base addr.Physical = 0xffc00000

// AV4300 returns the System Control Monitor for the AViiON 4300.
func AV4300() []byte { return []byte(av4300) }

// AV4600 returns the System Control Monitor for the AViiON 4600.
func AV4600() []byte { return []byte(av4600) }
