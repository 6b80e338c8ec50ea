// Web builds the static site in which aviion and its window run as WebAssembly. Run it
// with "make web".
//
// Both programs are the desktop's own. The scripts in site/ stand in for the operating
// system: they give aviion a worker and files in memory, give aviion-window a frame, and
// join the two with a pipe.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"os"
	"path/filepath"

	"aviion/internal/demo"
	"aviion/internal/gotool"
	"aviion/internal/pane"
)

// manifest is what the page must know before it loads the programs.
type manifest struct {
	Demos    []demoEntry `json:"demos"`
	Protocol string      `json:"protocol"`
	Bytes    int         `json:"bytes"` // of both programs, compressed
}

type demoEntry struct {
	Name  string `json:"name"`
	About string `json:"about"`
}

func main() {
	log.SetFlags(0)
	commit := flag.String("commit", "", "what aviion version names")
	dir := flag.String("o", "dist/web", "the directory to write")
	flag.Parse()
	if err := build(*commit, *dir); err != nil {
		log.Fatal("web: ", err)
	}
}

func build(commit, dir string) error {
	files := map[string][]byte{}
	m := manifest{Protocol: pane.Protocol}
	for _, d := range demo.All() {
		m.Demos = append(m.Demos, demoEntry{d.Name, d.About})
	}
	browser := gotool.Target{OS: "js", Arch: "wasm"}
	programs := []gotool.Program{{Target: browser, Name: "aviion"}, {Target: browser, Name: pane.Program}}
	for _, p := range programs {
		module, err := compressedModule(p, commit)
		if err != nil {
			return err
		}
		files[p.Name+".wasm.gz"] = module
		m.Bytes += len(module)
	}

	goroot, err := gotool.Root()
	put := func(name string) func([]byte, error) {
		return func(data []byte, failure error) { files[name], err = data, errors.Join(err, failure) }
	}
	put("site.json")(json.Marshal(m))
	put("wasm_exec.js")(os.ReadFile(filepath.Join(goroot, "lib", "wasm", "wasm_exec.js")))
	put("LICENSE.txt")(os.ReadFile("LICENSE"))
	put("NOTICES.txt")(gotool.Notices(programs))
	sources, _ := filepath.Glob("internal/web/site/*") // the pattern is valid
	for _, path := range sources {
		put(filepath.Base(path))(os.ReadFile(path))
	}
	if err := errors.Join(err, os.MkdirAll(dir, 0o755)); err != nil {
		return err
	}
	size := 0
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			return err
		}
		size += len(data)
	}
	log.Printf("%s: %.1f MB", dir, float64(size)/1e6)
	return nil
}

// compressedModule builds a program. The page decompresses it, so that the download is
// small with any server.
func compressedModule(p gotool.Program, commit string) ([]byte, error) {
	stage, err := os.MkdirTemp("", "aviion-web")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(stage)
	if err := p.Build(stage, gotool.Options{Commit: commit}); err != nil {
		return nil, err
	}
	module, err := os.ReadFile(filepath.Join(stage, p.Name))
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	_, err = w.Write(module)
	err = errors.Join(err, w.Close())
	return packed.Bytes(), err
}
