package toolchain

import (
	"errors"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"aviion/internal/libc"
	"aviion/internal/link"
)

// libraryDir is the directory of the C library's sources, under guest.
const libraryDir = "libc"

// BuildLibrary builds the archives of the C library from the directory guest. Each source
// under libc is one member. The same sources always give the same bytes.
func BuildLibrary(guest fs.FS, warn func(line string)) (map[libc.Part][]byte, error) {
	var names []string
	err := fs.WalkDir(guest, libraryDir, func(name string, _ fs.DirEntry, err error) error {
		if IsSource(name) {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	objects, errs := make([][]byte, len(names)), make([]error, len(names))
	var wg sync.WaitGroup
	running := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, name := range names {
		running <- struct{}{}
		wg.Go(func() {
			objects[i], errs[i] = buildMember(guest, name, warn)
			<-running
		})
	}
	wg.Wait()

	members := map[libc.Part][]link.Member{}
	for i, name := range names {
		part := partOf(name)
		members[part] = append(members[part], link.Member{Name: withSuffix(path.Base(name), ".o"), Data: objects[i]})
	}
	archives := map[libc.Part][]byte{}
	for _, part := range libc.Parts() {
		archives[part], err = link.WriteArchive(members[part])
		errs = append(errs, err)
	}
	return archives, errors.Join(errs...)
}

func partOf(name string) libc.Part {
	if part := libc.Part(strings.Split(name, "/")[1]); slices.Contains(libc.Parts(), part) {
		return part
	}
	return libc.Common
}

func buildMember(guest fs.FS, name string, warn func(line string)) ([]byte, error) {
	data, err := fs.ReadFile(guest, name)
	if err != nil {
		return nil, err
	}
	s := settings{target: partOf(name), files: guest, includeDirs: []string{libraryDir}, optimise: true, warn: warn}
	return s.objectOf(source{name, languageOf(name), data})
}
