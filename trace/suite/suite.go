package suite

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"aviion/internal/input"
)

// caseExtension ends the name of each case's file.
const caseExtension = ".case"

// Case is a case's file.
type Case struct {
	// Name is its path from the directory that was searched, with forward slashes
	// and no extension.
	Name string
	Path string
}

// Find returns the cases in and below a directory, sorted by name. If root is a
// file, it returns that one case.
func Find(root string) (cases []Case, _ error) {
	info, err := os.Stat(root)
	if err != nil {
		return nil, input.Named(root, err)
	} else if !info.IsDir() {
		return []Case{{strings.TrimSuffix(filepath.Base(root), caseExtension), root}}, nil
	}
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(root, filepath.FromSlash(name))
		switch extension := filepath.Ext(name); {
		case err != nil:
			return input.Named(path, err)
		case name != "." && strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return fs.SkipDir
		case !entry.IsDir() && strings.EqualFold(extension, caseExtension) && !strings.HasPrefix(entry.Name(), "."):
			cases = append(cases, Case{strings.TrimSuffix(name, extension), path})
		}
		return nil
	})
	if err == nil && len(cases) == 0 {
		err = fmt.Errorf("%s: there is no file in it whose name ends in %s", root, caseExtension)
	}
	return cases, err
}

// Shard divides the cases into count shards and returns the one numbered index,
// counting from 1. Each case is in exactly one shard.
func Shard(cases []Case, index, count int) (share []Case) {
	for i, c := range cases {
		if i%count == index-1 {
			share = append(share, c)
		}
	}
	return share
}

// Verdict is how a case went.
type Verdict uint8

// The verdicts.
const (
	Passed  Verdict = iota
	Updated         // its expectations have been rewritten
	Failed
	Broken // it could not be read or run
)

func (v Verdict) String() string { return [...]string{"ok", "updated", "FAIL", "ERROR"}[v] }

// Result is the result of running a case.
type Result struct {
	Case
	Verdict Verdict
	// Report explains a failure, and its first line sums it up. It is safe to print.
	Report string
	Time   time.Duration
}

// Runner runs cases, each in a process of its own.
type Runner struct {
	// Aviion is the path of the emulator.
	Aviion string
	Engine string // if not empty, for the cases that name none
	Jobs   int
	// Timeout applies to the cases that set none. Zero means no timeout.
	Timeout time.Duration
	Update  bool
	// Explore is how many seeds of disturbances to run each case under, once it has passed.
	Explore int
	// Done, if not nil, is called with each result as it arrives. The calls do
	// not overlap.
	Done func(Result)
}

// Run returns the results in the order of the cases.
func (r *Runner) Run(ctx context.Context, cases []Case) []Result {
	results, slots := make([]Result, len(cases)), make(chan struct{}, max(r.Jobs, 1))
	var running sync.WaitGroup
	var doneMutex sync.Mutex
	for i, c := range cases {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			started := time.Now()
			verdict, report, err := r.run(ctx, c)
			if err != nil {
				verdict, report = Broken, input.Printable(err.Error())+"\n"
			}
			results[i] = Result{c, verdict, report, time.Since(started)}
			if r.Done != nil && ctx.Err() == nil {
				doneMutex.Lock()
				defer doneMutex.Unlock()
				r.Done(results[i])
			}
		})
	}
	running.Wait()
	return results
}
