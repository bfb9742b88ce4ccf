; dialect: common
; stress: no
(require "asdf")

;; Each file's name starts with that of a temporary file, for which @ stands in what is written and shown.
(defvar *stem*)
(defvar *files* '())
(defvar *log* '())

(defun swap (old new text)
  (let ((at (search old text)))
    (if at
        (concatenate 'string (subseq text 0 at) new (swap old new (subseq text (+ at (length old)))))
        text)))
(defun named (text) (swap "@" (pathname-name *stem*) text))
(defun path (name) (merge-pathnames (named name) *stem*))
(defun write-file (name &rest lines)
  (pushnew (path name) *files* :test #'equal)
  (with-open-file (out (path name) :direction :output :if-exists :supersede)
    (format out "~{~A~%~}" (mapcar #'named lines))))
(defun note (event) (push event *log*))

;; Shows the events and the value, or the first line of the error.
(defmacro show (form)
  `(let* ((*print-pretty* nil)
          (*log* '())
          (text (handler-case (let ((value ,form)) (format nil "~S ~S" (reverse *log*) value))
                  (asdf:system-definition-error (condition) (format nil "~A: ~A" (type-of condition) condition)))))
     (write-line (swap (pathname-name *stem*) "@" (subseq text 0 (position #\Newline text))))))

(defun write-systems ()
  (dolist (name '("base" "a" "b" "c" "tests"))
    (write-file (format nil "@-~A.lisp" name) (format nil "(note :~A)" name)))
  (write-file "@-main.lisp" "(defun start () :started)")
  (write-file "@-version.sexp" "\"1.10\"")
  (write-file "@-base.asd"
              "(defclass noisy-file (cl-source-file) ())"
              "(defmethod perform :around ((o compile-op) (c noisy-file)) (cl-user::note :around) (call-next-method))"
              "(defsystem :@-base :version (:read-file-form \"@-version.sexp\") :components ((:noisy-file \"@-base\")))")
  (write-file "@.asd"
              "#-asdf3.1 (error \"too old\")"
              "(defsystem \"@\" :author \"A\" :entry-point \"start\""
              "  :depends-on ((:version \"@-base\" \"1.9\") (:feature :no-such \"@-absent\") \"uiop\")"
              "  :serial t"
              "  :components ((:module \"src\" :pathname \"\""
              "                :components ((:file \"@-b\" :depends-on (\"@-a\")) (:file \"@-a\")))"
              "               (:file \"absent\" :if-feature (:not :lisp60)) (:static-file \"absent.txt\")"
              "               (:file \"c\" :pathname \"@-c\") (:file \"@-main\"))"
              "  :perform (load-op :after (o c) (cl-user::note :loaded))"
              "  :in-order-to ((test-op (test-op \"@/tests\"))))"
              "(defsystem \"@/tests\" :depends-on (\"@\") :components ((:file \"@-tests\"))"
              "  :perform (test-op (o c) (symbol-call :cl-user :note :tested)))"
              "(defsystem \"@/hen\" :depends-on (\"@/egg\"))"
              "(defsystem \"@/egg\" :depends-on (\"@/hen\"))"
              "(defsystem \"@/needy\" :depends-on (\"@-absent\"))"
              "(defsystem \"@/modern\" :depends-on ((:version \"@-base\" \"2\")))"
              "(defsystem \"@/stray\" :components ((:file \"@-a\" :depends-on (\"z\"))))"))

(defun try-systems ()
  (show (progn (load (path "@.asd")) (asdf:component-loaded-p (named "@"))))
  (show (asdf:load-system (named "@")))
  (show (asdf:load-system (named "@")))
  (show (asdf:test-system (named "@")))
  (show (asdf:test-system (named "@")))
  (write-file "@-b.lisp" "(note :new-b)")
  (show (asdf:load-system (named "@")))
  (show (asdf:load-system (named "@-base") :force t))
  (show (progn (require (named "@")) (find (named "@") *modules* :test #'equal)))
  (show (funcall (lisp60::load-application (namestring (path "@.asd")))))
  (show (asdf:component-version (asdf:find-system (named "@-base"))))
  (show (file-namestring (asdf:component-pathname (asdf:find-component (named "@") "c"))))
  (show (asdf:find-system (named "@-absent") nil))
  (dolist (name '("@/hen" "@/needy" "@/modern" "@/stray"))
    (show (asdf:load-system (named name))))
  (show (lisp60::load-application (namestring (path "@-base.asd"))))
  (show (asdf:defsystem "odd" :components ((:c-file "x")))))

(uiop:with-temporary-file (:pathname stem :prefix "systems")
  (let ((*stem* (rename-file stem (make-pathname :name (string-downcase (pathname-name stem)) :defaults stem))))
    (unwind-protect (progn (write-systems) (try-systems))
      (mapc #'delete-file (cons *stem* *files*)))))
; => NIL NIL
; => (:AROUND :BASE :A :B :C :LOADED) T
; => NIL T
; => (:TESTS :TESTED) T
; => (:TESTED) T
; => (:NEW-B :C :LOADED) T
; => (:AROUND :BASE) T
; => (:A :NEW-B :C :LOADED) "@"
; => (:A :NEW-B :C :LOADED) :STARTED
; => NIL "1.10"
; => NIL "@-c.lisp"
; => NIL NIL
; => CIRCULAR-DEPENDENCY: the dependencies are circular: "@/hen" needs "@/egg" needs "@/hen"
; => MISSING-DEPENDENCY: "@-absent", which "@/needy" needs, is not a system that can be found. There is no @-absent.asd in:
; => MISSING-DEPENDENCY: "@-base", which "@/modern" needs, must have version 2 or later, but has 1.10
; => MISSING-DEPENDENCY: "z", which "@/stray/@-a" needs, is not a component of "@/stray"
; => SYSTEM-DEFINITION-ERROR: the system "@-base" has no :ENTRY-POINT to start at
; => SYSTEM-DEFINITION-ERROR: :C-FILE is not a kind of component that lisp60's ASDF has
