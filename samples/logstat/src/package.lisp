(defpackage :logstat
  (:use :common-lisp)
  (:export #:main #:run
           #:parse-options #:usage-error
           #:parse-request #:bad-line #:request-path #:request-status #:request-milliseconds))
