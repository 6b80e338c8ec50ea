// Dist builds the release archives and their checksums in dist/. Run it with "make dist".
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"aviion/internal/gotool"
	"aviion/internal/pane"
)

func main() {
	log.SetFlags(0)
	commit := flag.String("commit", "", "what aviion version names")
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64", "the hosts")
	dir := flag.String("o", "dist", "the directory to write")
	flag.Parse()
	if err := dist(gotool.Options{Commit: *commit}, strings.Fields(*targets), *dir); err != nil {
		log.Fatal("dist: ", err)
	}
}

func dist(o gotool.Options, targets []string, dir string) error {
	common, err := os.MkdirTemp("", "aviion-dist")
	if err != nil {
		return err
	}
	defer os.RemoveAll(common)
	if err := errors.Join(os.MkdirAll(dir, 0o755), stageCommonFiles(common)); err != nil {
		return err
	}

	var sums bytes.Buffer
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		name, archive, err := release(os.DirFS(common), o, gotool.Target{OS: system, Arch: arch})
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, archive, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		log.Print(path)
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums.Bytes(), 0o644)
}

func stageCommonFiles(to string) (err error) {
	put := func(name string) func([]byte, error) {
		return func(data []byte, failure error) {
			path := filepath.Join(to, name)
			err = errors.Join(err, failure, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644))
		}
	}
	put("README.md")(os.ReadFile("internal/dist/archive-readme.md"))
	put("LICENSE")(os.ReadFile("LICENSE"))
	put("man/aviion.1")(gotool.Run(nil, "run", "./cmd/aviion", "man"))
	for shell, name := range map[string]string{"bash": "aviion.bash", "zsh": "_aviion", "fish": "aviion.fish", "powershell": "aviion.ps1"} {
		put("completions/" + name)(gotool.Run(nil, "run", "./cmd/aviion", "completion", shell))
	}
	for _, dir := range []string{"docs", "editors", "guest/include", "guest/lib"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(to, dir), os.DirFS(dir)))
	}
	for name, dir := range map[string]string{"examples/c": "internal/demo/c", "examples/asm": "internal/demo/demos"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(to, name), os.DirFS(dir)))
	}
	return err
}

// release builds the programs for one host, and packs them with the common files.
func release(common fs.FS, o gotool.Options, target gotool.Target) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "aviion-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	top := filepath.Join(stage, "aviion")
	if err := errors.Join(os.CopyFS(top, common), addPrograms(top, o, target)); err != nil {
		return "", nil, err
	}
	suffix, pack := ".tar.gz", packTar
	if target.OS == "windows" {
		suffix, pack = ".zip", packZip
	}
	var packed bytes.Buffer
	err = pack(&packed, os.DirFS(stage))
	return "aviion-" + target.OS + "-" + target.Arch + suffix, packed.Bytes(), err
}

// addPrograms builds aviion, and its window if that is possible, and writes their notices.
func addPrograms(dir string, o gotool.Options, target gotool.Target) error {
	programs := []gotool.Program{{Target: target, Name: "aviion"}}
	window := gotool.Program{Target: target, Name: pane.Program, Cgo: target.OS != "windows"}
	if !window.Cgo || target == (gotool.Target{OS: runtime.GOOS, Arch: runtime.GOARCH}) {
		programs = append(programs, window)
	} else {
		log.Printf("%s/%s has no window: that needs cgo, so it must be built on such a host", target.OS, target.Arch)
	}
	for _, p := range programs {
		if err := p.Build(dir, o); err != nil {
			return fmt.Errorf("building %s: %w", p.Name, err)
		}
	}
	notices, err := gotool.Notices(programs)
	return errors.Join(err, os.WriteFile(filepath.Join(dir, "NOTICES"), notices, 0o644))
}

func packTar(to *bytes.Buffer, files fs.FS) error {
	compressed := gzip.NewWriter(to)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(files), archive.Close(), compressed.Close())
}

func packZip(to *bytes.Buffer, files fs.FS) error {
	archive := zip.NewWriter(to)
	return errors.Join(archive.AddFS(files), archive.Close())
}
