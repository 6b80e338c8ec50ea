package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"aviion/host"
	"aviion/internal/input"
	"aviion/kernel"
	"aviion/machine"
)

// restored returns the configuration in the snapshot that --restore names, joined
// to the standard streams.
func (s *session) restored() (_ machine.Config, err error) {
	if s.snapshot == nil {
		if s.snapshot, err = machine.OpenSnapshot(s.restore); err != nil {
			return machine.Config{}, err
		}
	}
	config := s.snapshot.Config()
	s.connect(&config)
	return config, nil
}

func (s *session) restoresBoard() bool {
	if s.restore == "" {
		return false
	}
	config, err := s.restored()
	_, hosted := config.System.(machine.Hosted)
	return err == nil && !hosted
}

// warnOfIgnored names what the command line gives that a snapshot has settled.
func (s *session) warnOfIgnored(args []string) {
	settled := strings.Fields(`memory cache date os cwd env uid swap lock-limit acc-plock driver strict no-check io-error
		machine load-address rom boot-string prompt snapshot patience no-idle-skip`)
	ignored := slices.Clone(args[:min(len(args), 1)])
	s.flags.Visit(func(f *pflag.Flag) {
		if slices.Contains(settled, f.Name) {
			ignored = append(ignored, "--"+f.Name)
		}
	})
	if len(ignored) > 0 {
		fmt.Fprintf(os.Stderr, "aviion: warning: ignoring %s, as the snapshot has its own\n", strings.Join(ignored, ", "))
	}
}

// restored is config for --restore.
func (r *runFlags) restored(s *session, args []string) (machine.Config, error) {
	config, err := s.restored()
	h, ok := config.System.(machine.Hosted)
	if err != nil {
		return config, err
	} else if !ok {
		return config, fmt.Errorf("%s: a snapshot of a bare board: try aviion boot --restore", s.restore)
	}
	given, err := r.tree()
	if err != nil {
		return config, err
	} else if !r.set.Changed("root") {
		given = given[1:]
	}
	for _, moved := range given {
		i := slices.IndexFunc(h.Mounts, func(m kernel.Mount) bool { return m.Guest == moved.Guest })
		if i < 0 {
			return config, fmt.Errorf("--mount %s: %s has no mount there", moved.Guest, s.restore)
		}
		h.Mounts[i].Host = moved.Host
	}
	for _, m := range h.Mounts {
		if err := (host.Tree{Path: m.Host}).Check(); err != nil {
			return config, fmt.Errorf("%s: %s; if it has moved, give --root or --mount", s.restore, input.Printable(fmt.Sprintf("the guest's %s was %v", m.Guest, err)))
		}
	}
	s.warnOfIgnored(args)
	h.Strace = r.strace
	config.System = h
	return config, nil
}

// restored is the configuration for --restore, but for its console.
func (b *bootFlags) restored(s *session, args []string) (machine.Config, error) {
	config, err := s.restored()
	switch board := config.System.(type) {
	case machine.Hosted:
		return config, fmt.Errorf("%s: a snapshot of a program under the built-in kernel: try aviion run --restore", s.restore)
	case machine.AV4300:
		given := b.av4300.board
		if n := len(given.Drives); n != 0 && n != len(board.Drives) {
			return config, fmt.Errorf("%s: it has %d drives, so give them all again or none", s.restore, len(board.Drives))
		} else if given.NVRAM != "" && board.NVRAM == "" {
			return config, fmt.Errorf("%s: it has no NVRAM file", s.restore)
		}
		for i, d := range given.Drives {
			board.Drives[i].Path = d.Path
		}
		board.NVRAM, board.Persist = cmp.Or(given.NVRAM, board.NVRAM), s.maxInstructions != 0
		config.System = board
	}
	if err == nil {
		s.warnOfIgnored(args)
	}
	return config, err
}

// checkFiles warns of the files that have changed since a snapshot was made. A disk
// that has would be ruined by a guest that remembers it otherwise, so the user must
// name it again.
func (s *session) checkFiles(m *machine.Machine) error {
	for _, err := range m.ChangedFiles() {
		if m.Kernel() == nil && !s.flags.Changed("disk") && !s.flags.Changed("cdrom") && !s.flags.Changed("nvram") {
			return fmt.Errorf("%w; to use it with %s all the same, name it again with --disk, --cdrom or --nvram", err, s.restore)
		}
		fmt.Fprintf(m.Host.Diagnostics(), "aviion: warning: %v\n", err)
	}
	return nil
}
