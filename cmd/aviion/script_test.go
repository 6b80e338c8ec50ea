package main

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"aviion/internal/testenv"
)

func TestMain(m *testing.M) {
	if _, chosen := os.LookupEnv("AVIION_HISTORY"); !chosen {
		os.Setenv("AVIION_HISTORY", "") // so that the tests leave the user's own alone
	}
	testscript.Main(m, map[string]func(){"aviion": main})
}

// TestScripts runs the command as a user would. In a script $GUESTS is the
// directory of compiled test programs, and "status N COMMAND..." checks an exit status.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GUESTS", testenv.Guest(t, "."))
			env.Setenv("AVIION_ENGINE", os.Getenv("AVIION_ENGINE"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": checkStatus},
	})
}

// check ends a test at the first error.
func check(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func checkStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
