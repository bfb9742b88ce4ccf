;;;; Runs the tool's tests: `lisp60 test.lisp`, or `sbcl --script test.lisp`.
;; dialect: common

(require "asdf")
(asdf:load-asd (merge-pathnames "logstat.asd" *load-truename*))
(asdf:test-system "logstat")
