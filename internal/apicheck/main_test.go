package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

// module writes one whose package "user" has the types of package "api" in its own API.
func module(t *testing.T, api, internal string) string {
	t.Helper()
	dir := t.TempDir()
	err := os.CopyFS(dir, fstest.MapFS{
		"go.mod":              {Data: []byte("module m\ngo 1.26")},
		"api/api.go":          {Data: []byte(`package api; import "m/internal/sys"; var _ sys.Used; ` + api)},
		"internal/sys/sys.go": {Data: []byte("package sys; type Used int; " + internal)},
		"user/user.go":        {Data: []byte(`package user; import "m/api"; func Use(*api.Call) {}`)},
	})
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestJudgesChanges(t *testing.T) {
	const (
		call  = "type Call struct{ N int }; "
		run   = "func (*Call) Run() {}; "
		limit = "const Limit = 1; "
		alias = "type Call = sys.Call; "
	)
	release := module(t, call+run+limit, "")
	for name, c := range map[string]struct{ api, internal, want string }{
		"an addition":           {call + run + limit + "func New() {}", "", ""},
		"a removed name":        {call + run, "", "Limit: removed"},
		"a removed method":      {call + limit, "", "Run: removed"},
		"a changed constant":    {call + run + "const Limit = 2", "", "Limit: value changed"},
		"an alias":              {alias + limit, call + run, ""},
		"an alias to a renamed": {"type Call = sys.Frame; " + limit, "type Frame struct{ N int }; func (*Frame) Run() {}", ""},
		"an alias less a field": {alias + limit, "type Call struct{}; " + run, "N: removed"},
		"an alias less Run":     {alias + limit, call, "Run: removed"},
		"an alias, other Run":   {alias + limit, call + "func (*Call) Run(int) {}", "Run: changed"},
		"a promoted method":     {"type Call struct{ N int; sys.Core }; " + limit, "type Core struct{}; func (*Core) Run() {}", ""},
	} {
		t.Run(name, func(t *testing.T) {
			changes, err := incompatibleChanges(release, module(t, c.api, c.internal))
			got := strings.Join(changes, "\n")
			if err != nil || !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("got %q, %v; want %q", got, err, c.want)
			}
		})
	}
}
