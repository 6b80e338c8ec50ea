package suite

import (
	"encoding/xml"
	"fmt"
	"path"
	"strings"
	"time"

	"aviion/internal/input"
)

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Report  string `xml:",chardata"`
}

// JUnit returns results in the XML that CI services read.
func JUnit(name string, results []Result) ([]byte, error) {
	seconds := func(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
	suite, total := junitSuite{Name: input.Printable(name), Tests: len(results)}, time.Duration(0)
	for _, r := range results {
		c := junitCase{Name: input.Printable(r.Name), Class: input.Printable(path.Join(name, path.Dir(r.Name))), Time: seconds(r.Time)}
		first, _, _ := strings.Cut(r.Report, "\n")
		switch r.Verdict {
		case Failed:
			c.Failure, suite.Failures = &junitProblem{first, r.Report}, suite.Failures+1
		case Broken:
			c.Error, suite.Errors = &junitProblem{first, r.Report}, suite.Errors+1
		}
		suite.Cases, total = append(suite.Cases, c), total+r.Time
	}
	suite.Time = seconds(total)
	data, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	return append(append([]byte(xml.Header), data...), '\n'), err
}
