; dialect: common
; stress: no
;; Symbols and packages: properties, interning, inheritance and conflicts.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (program-error () 'program-error) (type-error () 'type-error) (package-error () 'package-error) (error () 'error)))

(setf (get 'box 'width) 1 (get 'box 'height) 2)
(show (symbol-plist 'box) (get 'box 'depth 0) (progn (remprop 'box 'height) (symbol-plist (copy-symbol 'box t)))
      (eq (symbol-name 'box) (symbol-name 'box))
      (progn (set 'box 3) (list (symbol-value 'box) (boundp (makunbound 'box))))
      (fault (set :key 1)))
; => (HEIGHT 2 WIDTH 1)
; => 0
; => (WIDTH 1)
; => T
; => (3 NIL)
; => ERROR

(defpackage :shapes (:use :cl) (:nicknames :sh) (:shadow #:list) (:export #:area #:list) (:intern #:secret))
(defpackage :rooms (:use) (:export #:area))
(defpackage :house (:use :cl :shapes) (:shadowing-import-from :shapes #:list) (:local-nicknames (:r :rooms)))
(defun names (symbols) (sort (mapcar #'symbol-name symbols) #'string<))
(show (find-symbol "AREA" :house) (find-symbol "LIST" :house) (find-symbol "SECRET" :sh) (find-symbol "SECRET" :house)
      (intern "NEW" :house) (intern "NEWCOMER" :keyword) (find-symbol "NIL" :house)
      (let ((*package* (find-package :house))) (package-name (find-package :r)))
      (names (loop for symbol being the external-symbols of :shapes collect symbol))
      (let ((count 0)) (do-external-symbols (symbol :cl count) (incf count)))
      (with-package-iterator (next :rooms :external) (next)))
; => SHAPES:AREA ; :INHERITED
; => SHAPES:LIST ; :INTERNAL
; => SHAPES::SECRET ; :INTERNAL
; => NIL ; NIL
; => HOUSE::NEW ; NIL
; => :NEWCOMER ; NIL
; => NIL ; :INHERITED
; => "ROOMS"
; => ("AREA" "LIST")
; => 978
; => T ; ROOMS:AREA ; :EXTERNAL ; #<PACKAGE "ROOMS">

(show (fault (use-package :rooms :house))
      (fault (import 'rooms:area :house))
      (fault (export 'box :rooms))
      (fault (in-package :nowhere))
      (fault (defpackage :wrong (:shadow #:a) (:intern #:a)))
      (progn (shadow "AREA" :house) (use-package :rooms :house))
      (fault (unintern (find-symbol "AREA" :house) :house))
      (package-name (rename-package :house :home))
      (let ((symbol (intern "NEW" :home))) (delete-package :home) (list symbol (package-used-by-list :rooms))))
; => PACKAGE-ERROR
; => PACKAGE-ERROR
; => PACKAGE-ERROR
; => PACKAGE-ERROR
; => PROGRAM-ERROR
; => T
; => PACKAGE-ERROR
; => "HOME"
; => (#:NEW NIL)
