(defpackage :logstat-tests
  (:use :common-lisp :logstat)
  (:export #:run-tests))

(in-package :logstat-tests)

(defvar *passed*)
(defvar *failed*)

(defun compare (form value expected)
  (cond ((equal value expected) (incf *passed*))
        (t (incf *failed*)
           (format t "~&~S~%  gave ~S~%  and not ~S~%" form value expected))))

(defmacro check (form expected)
  "An error is compared by its type."
  `(compare ',form (handler-case ,form (error (condition) (type-of condition))) ,expected))

(defun lines (text)
  (with-input-from-string (stream text)
    (uiop:slurp-stream-lines stream)))

(defun outcome (&rest arguments)
  "The status, the rows of the table and the complaints."
  (let* ((*standard-output* (make-string-output-stream))
         (*error-output* (make-string-output-stream))
         (status (run arguments)))
    (list status
          (rest (lines (get-output-stream-string *standard-output*)))
          (lines (get-output-stream-string *error-output*)))))

(defun test-requests ()
  (let ((request (parse-request "2025-03-01 09:15:02 GET  /search?q=lisp 404 48ms")))
    (check (list (request-path request) (request-status request) (request-milliseconds request)) '("/search" 404 48)))
  (dolist (line '("" "2025-13-01 09:15:02 GET / 200 48ms" "2025-03-01 09:15:02 GET / 99 48ms"
                  "2025-03-01 09:15:02 GET / 200 ms"))
    (check (parse-request line) 'bad-line)))

(defun test-options ()
  (dolist (arguments '(() ("--top") ("--top" "many" "logs") ("--by" "colour" "logs") ("--loud" "logs")))
    (check (parse-options arguments) 'usage-error))
  (check (outcome "--" "--absent") '(1 () ("--absent: there is no such file"))))

(defun write-log (name &rest lines)
  (uiop:with-output-file (stream (ensure-directories-exist (uiop:parse-native-namestring name)))
    (format stream "~{~A~%~}" lines)))

(defun test-folder ()
  (write-log "logs/new.log" "2025-03-02 10:00:00 GET /a 200 10ms" "nonsense" "2025-03-02 10:00:01 GET /b 503 5ms")
  (write-log "logs/notes.txt" "This is no log.")
  (write-log "logs/old/$(odd) name.log" "2025-03-01 10:00:00 GET /a 200 15ms")
  (uiop:run-program '("gzip" "logs/old/$(odd) name.log"))

  (check (outcome "logs") '(1 ("/a           2       0     12.5      15" "/b           1       1      5.0       5")
                            ("logs/new.log:2: it has 1 field, not 6")))
  (check (outcome "--by" "day" "logs/old/") '(0 ("2025-03-01         1       0     15.0      15") ()))
  (check (second (outcome "--since" "2025-03-02" "--by" "status" "--top" "1" "logs"))
         '("2xx            1       0     10.0      10"))

  (write-log "broken.log.gz" "This is not compressed.")
  (check (outcome "broken.log.gz") '(1 () ("broken.log.gz: gzip cannot expand it"))))

(defun call-in-new-folder (function)
  (uiop:with-temporary-file (:pathname file :prefix "logstat")
    (let ((folder (uiop:ensure-directory-pathname (make-pathname :type "folder" :defaults file))))
      (ensure-directories-exist folder)
      (unwind-protect (uiop:with-current-directory (folder)
                        (funcall function))
        (uiop:delete-directory-tree folder :validate t)))))

(defun run-tests ()
  (let ((*passed* 0)
        (*failed* 0))
    (test-requests)
    (test-options)
    (call-in-new-folder #'test-folder)

    (format t "~&~D passed, ~D failed~%" *passed* *failed*)
    (when (plusp *failed*)
      (error "some tests of logstat have failed"))))
