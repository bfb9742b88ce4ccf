;;;; What a host in Rust or C asks of the library. The runtime calls most of these functions by name.

;;; Reading, loading and printing

(defun host-read (text)
  (let* ((stream (make-string-input-stream text))
         (object (read stream)))
    (unless (eq (read stream nil stream) stream)
      (error "cannot READ: there is more than one S-expression"))
    object))

(defun host-load (name text)
  (let ((*program-files* *program-files*))
    (%load-text name text)))

(defun host-printed (object)
  (let ((*print-circle* (or *print-circle* (holds-itself-p object (make-hash-table :test #'eq))))
        (*print-pretty* nil)
        (*print-readably* nil))
    (simple-string-of (prin1-to-string object))))

;; Whether printing OBJECT would go round a circle. STATES has :OPEN for what it is a part of, and :DONE for what is
;; known to have no circle.
(defun holds-itself-p (object states)
  (let ((opened '()))
    (flet ((circular-p (part) (holds-itself-p part states)))
      ;; The rest of a list is followed in this loop, so that a long one needs no stack.
      (loop while (or (consp object) (typep object '(array t)) (structure-p object))
            do (case (gethash object states)
                 (:open (return-from holds-itself-p t))
                 (:done (return)))
               (setf (gethash object states) :open)
               (push object opened)
               (when (cond ((consp object) (circular-p (pop object)))
                           ((arrayp object) (loop for index below (array-total-size object)
                                                  thereis (circular-p (row-major-aref object index))
                                                  finally (setq object nil)))
                           (t (some (lambda (slot) (circular-p (cdr slot))) (host-slots (shiftf object nil)))))
                 (return-from holds-itself-p t))))
    (dolist (part opened nil)
      (setf (gethash part states) :done))))

;;; Values. Each function that takes one apart gives NIL if it is of another type.

(defun host-text (object)
  (and (stringp object) (copy-seq object)))

(defun host-elements (object)
  (and (vectorp object) (not (stringp object)) (replace (make-array (length object)) object)))

;; A vector of pairs, since an empty list would be NIL.
(defun host-entries (object)
  (and (hash-table-p object)
       (coerce (loop for key being the hash-keys of object using (hash-value value) collect (cons key value))
               'simple-vector)))

(defun host-slots (object)
  (and (typep object '(and (or structure-object standard-object) (not host-object)))
       (coerce (loop for name in (object-slot-names object)
                     when (slot-boundp object name) collect (cons name (slot-value object name)))
               'simple-vector)))

(defun host-double (ratio)
  (and (< (abs ratio) most-positive-double-float) (coerce ratio 'double-float)))

(defun host-table (pairs)
  (let ((table (make-hash-table :test #'equal)))
    (dolist (pair pairs table)
      (setf (gethash (car pair) table) (cdr pair)))))

;; The core's value for one of the host's objects is wrapped in this, which gives it a type and a class.
(defstruct (host-object (:constructor new-host-object (core))
                        (:print-object print-host-object)
                        (:copier nil))
  (core nil :read-only t))

(defun print-host-object (object stream)
  (print-unreadable-object (object stream)
    (write-string "HOST-OBJECT" stream)))

;;; Calls

;; The symbol of the function that a host calls NAME. The program's own come first: that of the current package, or else
;; that of just one other.
(defun host-function-symbol (name)
  (let* ((here (if (find #\: name) (host-read name) (find-symbol name)))
         (candidates (if (and (symbolp here) (own-function-p here))
                         (list here)
                         (remove-if-not #'programs-function-p (find-all-symbols name)))))
    (cond ((cdr candidates) (error "several functions are called ~A: write one of ~{~S~^, ~}" name candidates))
          (candidates (car candidates))
          ((and (symbolp here) (fboundp here)) here)
          ((host-function-named name) (intern name))
          (t (error "the function ~A is undefined" name)))))

(defun programs-function-p (symbol)
  (and (own-function-p symbol) (not (has-host-function-p symbol))))

;; For a call that is made from inside one of the host's functions. No exit can lead through that, so its callers'
;; handlers and restarts are hidden, and an error comes back to the host.
(defun call-for-host (function arguments)
  (let ((*handler-clusters* '())
        (*restarts* '()))
    (apply function arguments)))

;;; The host's functions

;; NIL, or a table of them by name. The core gives each new symbol in a package the function of its name.
(defvar *host-functions* nil)

(defun host-function-named (name)
  (and *host-functions* (%table-get *host-functions* name nil)))

(defun has-host-function-p (symbol)
  (and (fboundp symbol) (eq (fdefinition symbol) (host-function-named (symbol-name symbol)))))

;; It replaces any function of that NAME in the current package. In other packages, a program keeps its own.
(defun define-host-function (name index)
  (let ((function (lambda (&rest arguments) (%call-host index arguments))))
    (dolist (symbol (if (find #\: name) (list (host-read name)) (find-all-symbols name)))
      (when (or (find #\: name)
                (eq symbol (find-symbol name))
                (has-host-function-p symbol)
                (not (or (fboundp symbol) (keywordp symbol) (eq (symbol-package symbol) (symbol-package 'host-read)))))
        (setf (fdefinition symbol) function)))
    (%table-put (or *host-functions* (setq *host-functions* (%make-table 3))) (make-symbol name) function)))

;;; The definitions that get functions in Rust or C

(defvar *unwatched-definers* '())       ; Each macro that is being watched, with its own expander.
(defvar *watched-forms* '())            ; Lists of a form, its file and its place, latest first.

;; Begins a rehearsal for a host, which will register the functions with these names.
(defun watch-definitions (&rest host-functions)
  (dolist (name host-functions)
    (define-host-function name nil))
  (dolist (definer '(defun defgeneric defmethod))
    (let ((expander (%get definer '%macro)))
      (push (cons definer expander) *unwatched-definers*)
      (%put definer '%macro
            (lambda (form environment)
              (prog1 (funcall expander form environment)
                (push (list form *source-name* (and *places* (%table-get *places* form nil))) *watched-forms*)))))))

;; Ends that. Gives a list for each function: its name without and with its package, its file, documentation and place,
;; and then its required parameters. Of several definitions the last counts, unless that is only a method.
(defun watched-definitions ()
  (loop for (definer . expander) in (shiftf *unwatched-definers* '())
        do (%put definer '%macro expander))
  (let ((latest (make-hash-table :test #'eq))
        (all (nreverse (shiftf *watched-forms* '()))))
    (dolist (entry all)
      (destructuring-bind (definer name &rest rest) (first entry)
        (declare (ignore rest))
        (when (and (symbolp name) (symbol-package name) (fboundp name) (not (macro-function name))
                   (not (and (eq definer 'defmethod) (gethash name latest))))
          (setf (gethash name latest) entry))))
    (loop for entry in all
          when (eq entry (gethash (second (first entry)) latest))
            collect (apply #'describe-for-host entry))))

(defun describe-for-host (form file place)
  (destructuring-bind (lambda-list &rest body) (member-if #'listp (cddr form))
    (list* (symbol-name (second form))
           (with-standard-io-syntax
             (let ((*package* *keyword-package*))
               (simple-string-of (prin1-to-string (second form)))))
           file
           (if (eq (first form) 'defgeneric)
               (second (assoc :documentation body))
               (nth-value 2 (parse-body body t)))
           place
           (loop for parameter in lambda-list
                 until (member parameter lambda-list-keywords)
                 collect (symbol-name (if (consp parameter) (first parameter) parameter))))))
