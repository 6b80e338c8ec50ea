package machine

import (
	"fmt"
	"path/filepath"
	"slices"

	"aviion/clock"
	"aviion/host"
	"aviion/internal/input"
	"aviion/kernel/vm"
)

// trees returns all of the host's trees, in the order that a host.Path counts them.
func (c Config) trees() []host.Tree { return slices.Concat(c.System.trees(), c.Host.Trees) }

// hostPath returns the host's name for one of the guest's files, or "" if it has none.
func (c Config) hostPath(p host.Path) string {
	trees := c.trees()
	if uint(p.Tree) >= uint(len(trees)) {
		return ""
	} else if p.Name == "." {
		return trees[p.Tree].Path
	}
	return filepath.Join(trees[p.Tree].Path, filepath.FromSlash(p.Name))
}

// FilesInUse returns the host paths of the machine's mounts, drives and NVRAM, and of
// every file that the guest has open.
func (m *Machine) FilesInUse() (paths []string) {
	if m.config.Host.Offline {
		return nil
	}
	h, isHosted := m.config.System.(Hosted)
	for i, tree := range m.config.trees() {
		if !isHosted || i != len(h.Mounts) { // the program is in use only while it is open
			paths = append(paths, tree.Path)
		}
	}
	for p := range m.Host.OpenFiles() {
		paths = append(paths, m.config.hostPath(p))
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// pendingWrites returns the stores to shared mappings that Close would write back.
func (m *Machine) pendingWrites() map[host.Inode][]host.Extent {
	pending := map[host.Inode][]host.Extent{}
	if memory := m.VM(); memory != nil {
		memory.PendingWrites(func(id vm.FileID, offset int64, data []byte) {
			inode := host.Inode(id.Inode)
			pending[inode] = append(pending[inode], host.Extent{Offset: offset, Data: data})
		})
	}
	return pending
}

// FileError describes a host file that has changed since a snapshot was saved.
type FileError struct {
	Path string
	Err  error
}

func (e *FileError) Error() string { return fmt.Sprintf("%s: %v", input.Printable(e.Path), e.Err) }
func (e *FileError) Unwrap() error { return e.Err }

// ChangedFiles returns an error for each host file that the configuration's snapshot
// depends on, and that is now missing or different. It locks and changes nothing.
func (c Config) ChangedFiles() (changed []*FileError) {
	if c.from == nil || c.Host.Offline {
		return nil
	}
	files := host.New(host.Config{Trees: c.trees(), MakeCDROM: c.Host.MakeCDROM}, clock.New())
	defer files.Close()
	// A file that had writes pending has two stamps, and may match either.
	stamps := c.from.savedConfig.stamps
	matched := map[host.Path]bool{}
	for i, was := range stamps {
		err := files.Check(was)
		matched[was.Path] = matched[was.Path] || err == nil
		last := i+1 == len(stamps) || stamps[i+1].Path != was.Path
		if path := c.hostPath(was.Path); last && !matched[was.Path] && path != "" {
			changed = append(changed, &FileError{path, err})
		}
	}
	return changed
}

// ChangedFiles returns the ChangedFiles of the machine's Config.
func (m *Machine) ChangedFiles() (changed []error) {
	for _, err := range m.config.ChangedFiles() {
		changed = append(changed, err)
	}
	return changed
}
