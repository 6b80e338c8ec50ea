package toolchain

import (
	"slices"
	"strings"
)

// dependencies are the settings of -M and its relatives.
type dependencies struct {
	wanted  bool // as well as the usual output
	phony   bool // each header gets an empty rule, so that make survives its removal
	file    string
	targets []string
}

// rule returns make's rule for an object. The built-in headers are not files, so it
// never names them.
func (d dependencies) rule(object, source string, headers []string) []byte {
	targets := quoteForMake(object)
	if d.targets != nil {
		targets = strings.Join(d.targets, " ")
	}
	rule, phony := targets+": "+quoteForMake(source), ""
	for _, name := range slices.DeleteFunc(slices.Clone(headers), func(name string) bool { return name == source }) {
		rule += " \\\n " + quoteForMake(name)
		if d.phony {
			phony += quoteForMake(name) + ":\n"
		}
	}
	return []byte(rule + "\n" + phony)
}

func quoteForMake(name string) string {
	return strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$").Replace(name)
}
