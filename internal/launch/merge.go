package launch

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"aviion/host"
	"aviion/kernel"
	"aviion/machine"
)

// merge applies the settings that may differ from a snapshot's: the engine, the
// streams, and where the host's files are.
func (s Settings) merge(config machine.Config) (_ machine.Config, err error) {
	date := config.Host.Date
	config.Engine, config.Host = s.Config.Engine, s.Config.Host
	config.LogLevel, config.LogFormat = s.Config.LogLevel, s.Config.LogFormat
	config.Host.Date = date
	switch saved := config.System.(type) {
	case machine.Hosted:
		config.Host.Line = nil
		config.System, err = s.mergeHosted(saved)
	case machine.AViiON:
		config.System, err = s.mergeBoard(saved)
	}
	if isBoard(config) && config.Host.Line == nil {
		config.Host.Line = &host.Line{}
	}
	return config, err
}

func (s Settings) mergeHosted(h machine.Hosted) (machine.Hosted, error) {
	given, _ := s.Config.System.(machine.Hosted)
	h.Strace, h.EscapeKey, h.Forwards = given.Strace, given.EscapeKey, given.Forwards
	mounts := given.Mounts
	if len(mounts) > 0 && !s.gives("root") {
		mounts = mounts[1:]
	}
	for _, m := range mounts {
		if mountAt(h.Mounts, m.Guest) < 0 {
			return h, fmt.Errorf("it has no mount at %s for --mount to move", m.Guest)
		}
	}
	for i, m := range h.Mounts {
		if mountAt(h.Mounts, m.Guest) != i { // a later mount hides it
			continue
		}
		if j := mountAt(mounts, m.Guest); j >= 0 {
			if m.ReadOnly && !mounts[j].ReadOnly {
				s.Warn(fmt.Sprintf("the guest's %s stays read-only, as it was saved", m.Guest))
			}
			h.Mounts[i].Host, h.Mounts[i].ReadOnly = mounts[j].Host, m.ReadOnly || mounts[j].ReadOnly
		} else if err := (host.Tree{Path: m.Host}).Check(); err != nil {
			return h, fmt.Errorf("the guest's %s was %w; if it has moved, give --root or --mount", m.Guest, err)
		} else if !m.ReadOnly {
			s.warnIfUnexpected(m.Host)
		}
	}
	return h, nil
}

// mountAt returns the index of the mount that the guest sees at a path, or -1.
func mountAt(mounts []kernel.Mount, guest string) int {
	for i, m := range slices.Backward(mounts) {
		if path.Join("/", m.Guest) == path.Join("/", guest) {
			return i
		}
	}
	return -1
}

func (s Settings) mergeBoard(board machine.AViiON) (machine.AViiON, error) {
	given, _ := s.Config.System.(machine.AViiON)
	switch n := len(given.Drives); {
	case n != 0 && n != len(board.Drives):
		return board, fmt.Errorf("it has %d drives, so give them all again or none", len(board.Drives))
	case given.NVRAM != "" && board.NVRAM == "":
		return board, errors.New("it has no NVRAM file")
	case given.Snapshot && !board.Snapshot && (board.NVRAM != "" || slices.ContainsFunc(board.Drives, writable)):
		return board, errors.New("it was saved without --snapshot, so its guest writes to the host's files: give it copies with --disk and --nvram")
	}
	for i, d := range given.Drives {
		switch saved := board.Drives[i]; {
		case kindOf(d) != kindOf(saved):
			return board, fmt.Errorf("its drive %d is a %s, so give %s with %s", i, kindOf(saved).name, d.Path, kindOf(saved).flag)
		case d.Tape != saved.Tape:
			return board, fmt.Errorf("its drive %d has a tape in %s format, and %s is in %s format", i, saved.Tape, d.Path, d.Tape)
		case !writable(d) && writable(saved) && !board.Snapshot:
			return board, fmt.Errorf("its guest has drive %d as a writable %s, so %s cannot be read-only: give it a copy", i, kindOf(d).name, d.Path)
		case writable(d) && !writable(saved):
			s.Warn(fmt.Sprintf("%s stays read-only, as it was saved", d.Path))
		}
		board.Drives[i].Path = d.Path
	}
	for _, d := range board.Drives {
		if len(given.Drives) == 0 && writable(d) && !board.Snapshot {
			s.warnIfUnexpected(d.Path)
		}
	}
	if given.NVRAM != "" {
		board.NVRAM = given.NVRAM
	} else if board.NVRAM != "" && !board.Snapshot {
		s.warnIfUnexpected(board.NVRAM)
	}
	board.Persist, board.Network = given.Persist, given.Network
	if s.gives("seed") {
		board.Seed = given.Seed
	}
	if s.gives("slice") {
		board.Slice = given.Slice
	}
	if s.gives("patience") {
		board.Patience = given.Patience
	}
	if s.gives("no-idle-skip") {
		board.NoSkip = given.NoSkip
	}
	return board, nil
}

func writable(d machine.Drive) bool { return !d.ReadOnly && !d.CDROM }

// driveKind is what messages call a drive, and the flag that adds one.
type driveKind struct{ name, flag string }

func kindOf(d machine.Drive) driveKind {
	switch {
	case d.CDROM:
		return driveKind{"CD-ROM", "--cdrom"}
	case d.Tape != "":
		return driveKind{"tape", "--tape"}
	default:
		return driveKind{"disk", "--disk"}
	}
}
