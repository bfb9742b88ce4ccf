; dialect: common
; stress: no
(require "asdf")

(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     (format t "~{~S~^ ~}~%" (list ,@(loop for form in forms collect `(handler-case ,form (error () :error)))))))

;; Lists and strings.
(show (uiop:if-let (x 1) x 2) (uiop:if-let ((x 1) (y nil)) (list x y) 2) (uiop:nest (list 1) (list 2) 3))
(show (multiple-value-list (uiop:while-collecting (odd even) (dotimes (n 4) (if (oddp n) (odd n) (even n))))))
(show (uiop:length=n-p '(1 2) 2) (uiop:length=n-p '(1 2) 1) (uiop:remove-plist-key :a '(:a 1 :b 2)))
(show (uiop:emptyp "") (uiop:first-char "ab") (uiop:last-char "") (uiop:strcat "a" #\b nil "c")
      (uiop:stripln (format nil "a~C~%" #\Return)) (uiop/utility:string-enclosed-p "<" "<a>" ">"))
(show (uiop:with-output (out nil) (uiop:println 1 out) (uiop:format! out "~A" 2) (values))
      (uiop:with-input (in "1 (2 3)") (uiop:slurp-stream-form in :at '(1 0)))
      (uiop:safe-read-from-string "#.1"))

;; Pathnames.
(show (uiop:ensure-directory-pathname "a/b.c") (uiop:pathname-parent-directory-pathname #p"/a/b/c.d")
      (uiop:native-namestring (uiop:parse-native-namestring "/a/[b]*.c")) (uiop:parse-unix-namestring "a/b" :type "c"))
(show (uiop:absolute-pathname-p "/a") (uiop:relative-pathname-p "/a") (uiop:directory-pathname-p "a/")
      (uiop:file-pathname-p "a/") (uiop:hidden-pathname-p "a/.b"))
(show (uiop:subpathp #p"/a/b/c" #p"/a/") (uiop:subpathp #p"/b/c" #p"/a/") (uiop:enough-pathname "/a/b" "/a/")
      (uiop:merge-pathnames* "b/c" "/a/") (uiop:ensure-pathname "a" :want-absolute t))

;; Packages.
(defpackage :one (:use) (:export #:both #:first-only))
(defpackage :two (:use) (:export #:both #:second-only))
(uiop:define-package :joined (:mix :one :two) (:reexport :two) (:export #:own))
(show (mapcar (lambda (name) (package-name (symbol-package (find-symbol name :joined)))) '("BOTH" "SECOND-ONLY" "OWN"))
      (nth-value 1 (find-symbol "SECOND-ONLY" :joined)) (nth-value 1 (find-symbol "FIRST-ONLY" :joined)))

;; Files. The link `top/outside` leads out of the tree that is deleted.
(uiop:with-temporary-file (:pathname stem)
  (let* ((root (uiop:ensure-directory-pathname (uiop:strcat (uiop:native-namestring (truename stem)) "-tree")))
         (top (uiop:subpathname root "top/")))
    (flet ((path (name) (uiop:subpathname root name))
           (names (pathnames) (sort (mapcar (lambda (one) (enough-namestring one root)) pathnames) #'string<)))
      (uiop:ensure-all-directories-exist (list (path "top/inner/") (path "kept/")))
      (uiop:with-output-file (out (path "kept/a.txt"))
        (format out "one~%two~%"))
      (uiop:copy-file (path "kept/a.txt") (path "top/b.log"))
      (uiop:concatenate-files (list (path "kept/a.txt") (path "top/b.log")) (path "top/plain"))
      (uiop:run-program '("ln" "-s" "../kept/a.txt" "link.txt") :directory top)
      (show (uiop:read-file-lines (path "top/plain")) (uiop:read-file-line (path "top/b.log") :at 1))
      (show (names (uiop:directory-files top)) (names (uiop:directory-files top "*.log")) (names (uiop:subdirectories top)))
      (show (names (uiop:while-collecting (collect) (uiop:collect-sub*directories root t t #'collect))))

      (uiop:rename-file-overwriting-target (path "top/b.log") (path "top/c.log"))
      (show (uiop:delete-file-if-exists (path "top/b.log")) (uiop:delete-file-if-exists (path "top/c.log")))
      (uiop:run-program '("ln" "-s" "../kept" "outside") :directory top)
      (show (uiop:delete-empty-directory top) (uiop:delete-directory-tree top))
      (uiop:delete-directory-tree top :validate t)
      (show (uiop:directory-exists-p top) (names (uiop:directory-files (path "kept/"))))
      (uiop:delete-directory-tree root :validate t))))
; => 1 2 (1 (2 3))
; => ((1 3) (0 2))
; => T NIL (:B 2)
; => T #\a NIL "abc" "a" T
; => "1
; => 2" 2 :ERROR
; => #P"a/b.c/" #P"/a/" "/a/[b]*.c" #P"a/b.c"
; => #P"/a" NIL T NIL T
; => #P"b/c" NIL #P"b" #P"/a/b/c" :ERROR
; => ("ONE" "TWO" "JOINED") :EXTERNAL :INHERITED
; => ("one" "two" "one" "two") "two"
; => ("top/b.log" "top/link.txt" "top/plain") ("top/b.log") ("top/inner/")
; => ("" "kept/" "top/" "top/inner/")
; => NIL T
; => :ERROR :ERROR
; => NIL ("kept/a.txt")
