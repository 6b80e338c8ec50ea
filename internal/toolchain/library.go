package toolchain

import (
	"debug/elf"
	"errors"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"aviion/cpu/m88k/asm"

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
	members, err := buildMembers(guest, names, settings{warn: warn})
	if err != nil {
		return nil, err
	}
	archives := map[libc.Part][]byte{}
	for _, part := range libc.Parts() {
		if part == libc.Shared {
			archives[part], err = buildShared(guest, names, warn)
		} else {
			archives[part], err = link.WriteArchive(members[part])
		}
		if err != nil {
			return nil, err
		}
	}
	return archives, nil
}

// buildShared builds a shared object that has every symbol that a static link for DG/UX could have.
func buildShared(guest fs.FS, names []string, warn func(line string)) ([]byte, error) {
	parts := append([]libc.Part{libc.Shared}, libc.DGUX.SearchOrder()...)
	members, err := buildMembers(guest, slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		startsProgram := name == libraryDir+"/start/crt0.s" || name == libraryDir+"/start/main.c"
		return startsProgram || !slices.Contains(parts, partOf(name))
	}), settings{warn: warn, pic: true})
	if err != nil {
		return nil, err
	}
	var units []*link.Unit
	defined := map[string]bool{}
	for _, part := range parts {
		for _, m := range members[part] {
			unit, err := link.ReadObject(m.Name, m.Data)
			if err != nil {
				return nil, err
			}
			units = append(units, unit)
			for _, s := range exportsOf(unit) {
				defined[s.Name] = true
			}
		}
	}

	var wanted strings.Builder
	var all []link.Member
	for _, unit := range units {
		for _, s := range exportsOf(unit) {
			wanted.WriteString(".globl " + s.Name + "\n")
			// The System V ABI gives each name that a program may take for itself a synonym.
			s.Name = "_" + s.Name
			if s.Name[1] != '_' && !defined[s.Name] {
				unit.Symbols = append(unit.Symbols, &s)
			}
		}
		data, err := link.WriteObject([]*link.Unit{unit})
		if err != nil {
			return nil, err
		}
		all = append(all, link.Member{Name: strconv.Itoa(len(all)) + ".o", Data: data})
	}
	archive, err := link.WriteArchive(all)
	if err != nil {
		return nil, err
	}
	o := asm.Options{Entry: "__dl_entry", Libraries: []asm.Source{{Name: "libc", Data: archive}}}
	return asm.SharedObject(o, libc.SharedName, asm.Text("exports", wanted.String()))
}

func exportsOf(unit *link.Unit) (exports []link.Symbol) {
	for _, s := range unit.Symbols {
		if s.Bind != elf.STB_LOCAL && s.Definition != link.Undefined {
			exports = append(exports, *s)
		}
	}
	return exports
}

func buildMembers(guest fs.FS, names []string, s settings) (map[libc.Part][]link.Member, error) {
	objects, errs := make([][]byte, len(names)), make([]error, len(names))
	var wg sync.WaitGroup
	running := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, name := range names {
		running <- struct{}{}
		wg.Go(func() {
			objects[i], errs[i] = buildMember(guest, name, s)
			<-running
		})
	}
	wg.Wait()

	members := map[libc.Part][]link.Member{}
	for i, name := range names {
		part := partOf(name)
		members[part] = append(members[part], link.Member{Name: withSuffix(path.Base(name), ".o"), Data: objects[i]})
	}
	return members, errors.Join(errs...)
}

func partOf(name string) libc.Part {
	if part := libc.Part(strings.Split(name, "/")[1]); slices.Contains(libc.Parts(), part) {
		return part
	}
	return libc.Common
}

func buildMember(guest fs.FS, name string, s settings) ([]byte, error) {
	data, err := fs.ReadFile(guest, name)
	if err != nil {
		return nil, err
	}
	s.target, s.files, s.includeDirs, s.optimise = partOf(name), guest, []string{libraryDir}, true
	return s.objectOf(source{name, languageOf(name), data})
}
