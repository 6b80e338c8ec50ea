// Package iso makes the image of a CD-ROM from a directory.
package iso

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diskfs/go-diskfs/backend/file"
	"github.com/diskfs/go-diskfs/filesystem/iso9660"
)

const (
	sectorSize = 2048
	// maxBytes is what the old systems' 32-bit offsets can reach.
	maxBytes = 2<<30 - 1
	// maxName is the room in a directory record for a name and a link's target. Any more
	// would go to a continuation area, which the library writes wrongly.
	maxName = 128
	// The library gives a directory such as .git an empty ISO name, which hides it. So
	// in the copy this character stands for a name's leading dot.
	leadingDot = "\x7f"
)

// Write writes an ISO 9660 image of a directory, with Rock Ridge names, modes and
// symbolic links. The same files always give the same image.
func Write(image *os.File, dir string) error {
	// The library deletes the directory that it has read, so it gets a copy.
	scratch, err := os.MkdirTemp("", "aviion-iso-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	staged := filepath.Join(scratch, "files")
	if err := stage(dir, staged, image, scratch); err != nil {
		return err
	}
	volume, err := iso9660.Create(file.New(image, false), 0, 0, sectorSize, staged)
	if err != nil {
		return err
	}
	if err := volume.Finalize(iso9660.FinalizeOptions{RockRidge: true, DeepDirectories: true, VolumeIdentifier: "AVIION"}); err != nil {
		return err
	}
	return correct(image)
}

// entry is a file to be copied.
type entry struct {
	name string
	fs.FileInfo
}

// pathIn returns the name of the entry's copy.
func (e entry) pathIn(dir string) string {
	if e.name == "." {
		return dir
	}
	return filepath.Join(dir, strings.ReplaceAll("/"+e.name, "/.", "/"+leadingDot))
}

// list returns the directories, regular files and links below a root, parents
// first. It leaves out our own temporary files, which may be among them.
func list(root *os.Root, ours ...fs.FileInfo) (entries []entry, _ error) {
	total := int64(0)
	err := fs.WalkDir(root.FS(), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := d.Info()
		if err != nil {
			return err
		}
		isOurs := slices.ContainsFunc(ours, func(other fs.FileInfo) bool { return os.SameFile(info, other) })
		if isOurs || info.Mode().Type()&^(fs.ModeDir|fs.ModeSymlink) != 0 {
			return nil
		}
		total += info.Size() + sectorSize
		if total > maxBytes {
			return errors.New("its files do not fit on a CD-ROM of 2 GiB")
		}
		entries = append(entries, entry{name, info})
		return nil
	})
	return entries, err
}

// stage copies a directory, with the files' permissions and times of modification.
func stage(dir, to string, image *os.File, scratch string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	imageInfo, errImage := image.Stat()
	scratchInfo, errScratch := os.Stat(scratch)
	if err := errors.Join(errImage, errScratch); err != nil {
		return err
	}
	entries, err := list(root, imageInfo, scratchInfo)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if err := copyEntry(root, e, e.pathIn(to)); err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
	}
	// Making a file changes its directory's time, so the times come last.
	for _, e := range entries {
		if err := setModTime(e.pathIn(to), e); err != nil {
			return err
		}
	}
	return nil
}

func copyEntry(root *os.Root, e entry, to string) error {
	switch {
	case e.name != "." && len(e.Name()) > maxName:
		return fmt.Errorf("the name is longer than the limit of %d bytes", maxName)
	case strings.HasPrefix(e.Name(), leadingDot):
		return errors.New("the name starts with a control character")
	case e.IsDir():
		return errors.Join(os.Mkdir(to, 0o700), os.Chmod(to, e.Mode().Perm()|0o700))
	case e.Mode()&fs.ModeSymlink != 0:
		target, err := root.Readlink(e.name)
		if err != nil {
			return err
		}
		// The target has a header, and so has each of its components.
		if len(e.Name())+7+len(target)+strings.Count(target, "/") > maxName {
			return fmt.Errorf("the link's name and target are longer than the limit of %d bytes", maxName)
		}
		return os.Symlink(target, to)
	}
	in, err := root.Open(e.name)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, io.LimitReader(in, e.Size()))
	return errors.Join(err, out.Chmod(e.Mode().Perm()|0o400), out.Close())
}

// correct puts back the leading dots. It also removes the times that show only when
// the image was made, so that a snapshot can recognise it later.
func correct(image *os.File) error {
	// The primary volume descriptor has four dates, and the place of the path table,
	// which follows the directories.
	const descriptor, pathTable, dates = 16 * sectorSize, 140, 813
	var word [4]byte
	if _, err := image.ReadAt(word[:], descriptor+pathTable); err != nil {
		return err
	}
	start := make([]byte, int64(binary.LittleEndian.Uint32(word[:]))*sectorSize)
	if _, err := image.ReadAt(start, 0); err != nil {
		return err
	}
	copy(start[descriptor+dates:], bytes.Repeat([]byte("0000000000000000\x00"), 4))

	// Rock Ridge's TF entry has the times of modification, access and change.
	const timesHeader, timeSize = "TF\x1a\x01\x0e", 7
	for _, times := range bytes.Split(start, []byte(timesHeader))[1:] {
		if len(times) >= 3*timeSize {
			copy(times[timeSize:], times[:timeSize])
			copy(times[2*timeSize:], times[:timeSize])
		}
	}
	// Its NM entry has a length, a version, flags and the name.
	for _, name := range bytes.Split(start, []byte("NM"))[1:] {
		if len(name) > 3 && string(name[1:4]) == "\x01\x00"+leadingDot {
			name[3] = '.'
		}
	}
	_, err := image.WriteAt(start, 0)
	return err
}
