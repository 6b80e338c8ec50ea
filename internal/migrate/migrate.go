// Package migrate upgrades the snapshots of earlier releases. It edits their decoded
// data by stored name, so the live structures carry no trace of an old format.
package migrate

import (
	"errors"
	"runtime"

	"aviion/internal/state"
)

// Version is the snapshot format that this release writes.
const Version = 2

// upgrades[n-1] turns the machine of a version n snapshot into that of version n+1.
func upgrades() [Version - 1]func(config, machine state.Tree) {
	return [...]func(_, _ state.Tree){fromVersion1}
}

// Machine upgrades the machine of a snapshot in place, from the given version to the
// present one. The config is the snapshot's own.
func Machine(version int, config, machine state.Tree) (err error) {
	// An upgrade simply assumes the shape of its data, which a damaged file may lack.
	defer func() {
		switch r := recover().(type) {
		case nil:
		case runtime.Error:
			err = errors.New("the saved state is malformed")
		default:
			panic(r)
		}
	}()
	all := upgrades()
	for _, upgrade := range all[version-1:] {
		upgrade(config, machine)
	}
	return nil
}
