; dialect: common
; stress: no
(require "asdf")

(defmacro show (form)
  `(let ((*print-pretty* nil))
     (format t "~{~S~^ ~}~%" (multiple-value-list ,form))))

;; Each word of a list arrives as it is, and only a string meets a shell.
(show (uiop:run-program '("printf" "[%s]" "a b" "$HOME" "; echo no" "*" "" "é") :output :string))
(show (uiop:run-program "echo $((1 + 2)) | tr 3 x" :output :lines))
(show (uiop:run-program '("printf" "%s" "`echo no` $HOME \"") :force-shell t :output :string))
(show (uiop:escape-sh-command '("ls" "a b" "$x")))

;; The forms of output.
(show (uiop:run-program '("echo" "unseen")))
(show (uiop:run-program '("echo" "seen") :output t))
(show (uiop:run-program '("echo" "direct") :output :interactive))
(show (uiop:run-program '("echo" "bare") :output '(:string :stripped t)))
(show (uiop:run-program '("seq" "3") :output :line))
(show (uiop:run-program '("echo" "(a 1) 2") :output :forms))
(show (uiop:run-program '("echo" "(a 1) 2") :output :form))
(show (uiop:run-program '("seq" "3") :output (lambda (stream) (+ (read stream) (read stream)))))
(show (length (with-output-to-string (stream) (uiop:run-program '("seq" "10") :output stream))))
(show (uiop:run-program '("printf" "\\377") :output #'read-byte :element-type '(unsigned-byte 8)))
(show (char-code (char (uiop:run-program '("printf" "\\351") :output :string :external-format :latin-1) 0)))
(show (uiop:run-program "echo out; echo err > /dev/stderr" :output :lines :error-output :lines))
(show (uiop:run-program "echo out; echo err >&2" :output :lines :error-output :output))
(show (uiop:run-program "echo out; echo err >&2" :error-output :line))

;; The forms of input.
(show (uiop:run-program '("cat") :output :string))
(show (uiop:run-program '("tr" "a-z" "A-Z") :input '("some text") :output :string))
(show (with-input-from-string (stream (format nil "b~%a~%")) (uiop:run-program '("sort") :input stream :output :lines)))
(show (uiop:run-program '("cat") :input (lambda (stream) (princ 42 stream)) :output :form))
(uiop:with-temporary-file (:pathname file)
  (uiop:run-program '("echo" "one") :output file)
  (uiop:run-program '("echo" "two") :output (namestring file) :if-output-exists :append)
  (show (uiop:run-program '("tac") :input file :output :lines)))

;; Each stream has more than a pipe holds.
(show (multiple-value-bind (output errors)
          (uiop:run-program '("tee" "/dev/stderr") :input (list (make-string 300000 :initial-element #\x))
                                                   :output :string :error-output :string)
        (list (length output) (length errors))))

;; Failures.
(show (uiop:run-program "echo partial; exit 3" :output :line :ignore-error-status t))
(show (handler-case (uiop:run-program '("false"))
        (uiop:subprocess-error (condition)
          (list (uiop:subprocess-error-code condition) (uiop:subprocess-error-command condition)))))
(show (handler-bind ((uiop:subprocess-error #'continue)) (uiop:run-program "exit 4")))
(show (nth-value 2 (uiop:run-program "kill -9 $$" :ignore-error-status t)))
(show (handler-case (uiop:run-program '("no such program")) (error () :refused)))

;; The folder and the environment.
(show (uiop:run-program '("pwd") :directory "/usr" :output :line))
(show (uiop:with-current-directory ("/usr/") (list (uiop:getcwd) (uiop:run-program '("pwd") :output :line))))
(setf (uiop:getenv "LISP60_CASE") "set")
(show (uiop:run-program "echo $LISP60_CASE" :output :line))

;; A program that runs alongside.
(let ((process (uiop:launch-program '("cat") :input :stream :output :stream)))
  (write-line "there and back" (uiop:process-info-input process))
  (finish-output (uiop:process-info-input process))
  (show (list (read-line (uiop:process-info-output process)) (uiop:process-alive-p process)))
  (close (uiop:process-info-input process))
  (show (list (uiop:wait-process process) (uiop:process-alive-p process)))
  (uiop:close-streams process))
(let ((process (uiop:launch-program '("sleep" "100"))))
  (uiop:terminate-process process)
  (show (values (uiop:wait-process process))))
; => "[a b][$HOME][; echo no][*][][é]" NIL 0
; => ("x") NIL 0
; => "`echo no` $HOME \"" NIL 0
; => "ls \"a b\" \"\\$x\""
; => NIL NIL 0
; => seen
; => NIL NIL 0
; => direct
; => NIL NIL 0
; => "bare" NIL 0
; => "1" NIL 0
; => ((A 1) 2) NIL 0
; => (A 1) NIL 0
; => 3 NIL 0
; => 21
; => 255 NIL 0
; => 233
; => ("out") ("err") 0
; => ("out" "err") NIL 0
; => NIL "err" 0
; => "" NIL 0
; => "SOME TEXT" NIL 0
; => ("a" "b") NIL 0
; => 42 NIL 0
; => ("two" "one") NIL 0
; => (300000 300000)
; => "partial" NIL 3
; => (1 ("false"))
; => NIL NIL 4
; => 137
; => :REFUSED
; => "/usr" NIL 0
; => (#P"/usr/" "/usr")
; => "set" NIL 0
; => ("there and back" T)
; => (0 NIL)
; => 143
