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
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	commit := flag.String("commit", "", "what aviion version names")
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64", "the hosts")
	flag.Parse()
	if err := dist(*commit, strings.Fields(*targets)); err != nil {
		log.Fatal("dist: ", err)
	}
}

func dist(commit string, targets []string) error {
	stage, err := os.MkdirTemp("", "aviion-dist")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	if err := errors.Join(os.MkdirAll("dist", 0o755), stageCommonFiles(filepath.Join(stage, "aviion"))); err != nil {
		return err
	}

	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := release(stage, commit, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join("dist", name), archive, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		log.Print("dist/", name)
	}
	return os.WriteFile(filepath.Join("dist", "SHA256SUMS"), sums.Bytes(), 0o644)
}

// goCommand runs the go command with more in its environment, and returns its output.
func goCommand(env []string, args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	return cmd.Output()
}

func stageCommonFiles(to string) (err error) {
	put := func(name string) func([]byte, error) {
		return func(data []byte, failure error) {
			path := filepath.Join(to, name)
			err = errors.Join(err, failure, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644))
		}
	}
	put("README.md")(os.ReadFile("README.md"))
	put("LICENSE")(os.ReadFile("LICENSE"))
	put("NOTICES")(notices())
	put("man/aviion.1")(goCommand(nil, "run", "./cmd/aviion", "man"))
	for shell, name := range map[string]string{"bash": "aviion.bash", "zsh": "_aviion", "fish": "aviion.fish", "powershell": "aviion.ps1"} {
		put("completions/" + name)(goCommand(nil, "run", "./cmd/aviion", "completion", shell))
	}
	for _, dir := range []string{"docs", "guest/include", "guest/lib"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(to, dir), os.DirFS(dir)))
	}
	return err
}

// notices gathers the licences of Go and of the modules that are linked in.
func notices() ([]byte, error) {
	goroot, err := goCommand(nil, "env", "GOROOT")
	modules := []string{"Go " + strings.TrimSpace(string(goroot))}
	for _, system := range []string{"linux", "windows"} {
		list, failure := goCommand([]string{"GOOS=" + system}, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/aviion")
		modules, err = append(modules, strings.Split(strings.TrimSpace(string(list)), "\n")...), errors.Join(err, failure)
	}
	slices.Sort(modules)

	var text bytes.Buffer
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(module, " ")
		files, _ := filepath.Glob(filepath.Join(dir, "LICENSE*"))
		for _, file := range files {
			licence, failure := os.ReadFile(file)
			fmt.Fprintf(&text, "==== %s ====\n\n%s\n", name, licence)
			err = errors.Join(err, failure)
		}
	}
	return text.Bytes(), err
}

// release builds the program for one host, and packs it with the common files.
func release(stage, commit, target string) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	program, suffix, pack := filepath.Join(stage, "aviion", "aviion"), ".tar.gz", packTar
	if system == "windows" {
		program, suffix, pack = program+".exe", ".zip", packZip
	}
	defer os.Remove(program)
	if _, err := goCommand([]string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch},
		"build", "-trimpath", "-ldflags", "-s -w -X aviion/internal/version.commit="+commit, "-o", program, "./cmd/aviion"); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	err = pack(&packed, os.DirFS(stage))
	return "aviion-" + system + "-" + arch + suffix, packed.Bytes(), err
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
