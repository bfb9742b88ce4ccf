;;;; Runs the tool from its source: `lisp60 run.lisp logs`, or `sbcl --script run.lisp logs`.
;; dialect: common

(require "asdf")
(asdf:load-asd (merge-pathnames "logstat.asd" *load-truename*))

;; SBCL names each file that it compiles.
(let ((*standard-output* (make-broadcast-stream)))
  (asdf:load-system "logstat"))

(logstat:main)
