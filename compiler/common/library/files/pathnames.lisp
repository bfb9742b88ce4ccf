;;;; Pathnames: making, taking apart and merging them.
;;;;
;;;; Equal pathnames are one object, so EQUAL needs to know nothing of them. Unix has no hosts, devices or versions: the
;;;; first two are always NIL, and so is a version of :NEWEST.

(defstruct (pathname (:built-in t) (:conc-name pathname-own-) (:predicate pathnamep) (:copier nil)
                     (:constructor new-pathname (directory name type version)))
  directory name type version)

;; A name that has wildcards and other characters too. Its TEXT is as in a namestring.
(defstruct (wild-pattern (:built-in t) (:copier nil) (:constructor new-wild-pattern (text)))
  text)

;; Each pathname under the list of its components, and each pattern under its text.
(defvar *known-pathnames* (%make-table 2))

(defun intern-pathname-part (key make)
  (or (%table-get *known-pathnames* key nil)
      (let ((new (funcall make)))
        (%table-put *known-pathnames* key new)
        new)))

(defun intern-pathname (directory name type version)
  (let ((version (if (eq version :newest) nil version)))
    (intern-pathname-part (list directory name type version) (lambda () (new-pathname directory name type version)))))

(defun intern-wild-pattern (text)
  (intern-pathname-part text (lambda () (new-wild-pattern text))))

(defvar *default-pathname-defaults* (intern-pathname nil nil nil nil))

(defun pathname (designator)
  (typecase designator
    (pathname designator)
    (string (pathname-from-text (simple-text designator) t))
    (file-stream (file-stream-own-pathname designator))
    (t (if (synonym-of-file-p designator)
           (pathname (synonym-target designator))
           (%type-error designator '(or pathname string file-stream))))))

(defun synonym-of-file-p (object)
  (and (typep object 'synonym-stream)
       (let ((target (synonym-target object)))
         (or (file-stream-p target) (synonym-of-file-p target)))))

;;; Components

;; In the :COMMON case, a name in capitals stands for one in small letters, and the other way round.
(defun component-in-case (component case)
  (cond ((not (eq case :common)) component)
        ((consp component) (mapcar (lambda (part) (component-in-case part case)) component))
        ((not (stringp component)) component)
        ((notany #'lower-case-p component) (string-downcase component))
        ((notany #'upper-case-p component) (string-upcase component))
        (t component)))

(defun pathname-host (pathname &key case)
  (declare (ignore case))
  (pathname pathname)
  nil)

(defun pathname-device (pathname &key case)
  (pathname-host pathname :case case))

(defun pathname-directory (pathname &key case) (component-in-case (pathname-own-directory (pathname pathname)) case))
(defun pathname-name (pathname &key case) (component-in-case (pathname-own-name (pathname pathname)) case))
(defun pathname-type (pathname &key case) (component-in-case (pathname-own-type (pathname pathname)) case))
(defun pathname-version (pathname) (pathname-own-version (pathname pathname)))

;; A string is copied, since the pathname is shared and the program may change its own.
(defun checked-component (component keywords)
  (cond ((stringp component) (copy-seq (simple-text component)))
        ((or (wild-pattern-p component) (member component keywords)) component)
        (t (%type-error component `(or string (member ,@keywords))))))

(defun checked-directory (directory)
  (cond ((member directory '(nil :unspecific)) nil)
        ((eq directory :wild) (list :absolute :wild-inferiors))
        ((stringp directory) (checked-directory (list :absolute directory)))
        ((and (consp directory) (member (first directory) '(:absolute :relative)))
         (cons (first directory)
               (mapcar (lambda (part) (checked-component part '(:wild :wild-inferiors :up :back :home)))
                       (rest directory))))
        (t (%type-error directory '(or string (cons (member :absolute :relative)) (member nil :wild :unspecific))))))

(defun make-pathname (&key host device (directory nil has-directory) (name nil has-name) (type nil has-type)
                           (version nil has-version) defaults case)
  (declare (ignore host device))
  (check-type version (or (integer 0) (member nil :wild :newest :unspecific)))
  (let ((defaults (if defaults (pathname defaults) (intern-pathname nil nil nil nil))))
    (flet ((given (component)
             (checked-component (component-in-case component case) '(nil :wild :unspecific))))
      (intern-pathname (if has-directory
                           (checked-directory (component-in-case directory case))
                           (pathname-own-directory defaults))
                       (if has-name (given name) (pathname-own-name defaults))
                       (if has-type (given type) (pathname-own-type defaults))
                       (if has-version version (pathname-own-version defaults))))))

;;; Merging

(defun merge-directories (directory default)
  (if (and default (eq (first directory) :relative))
      (let ((merged (reverse default)))
        (dolist (part (rest directory) (nreverse merged))
          (if (and (eq part :back) (typep (first merged) '(or string (eql :wild))))
              (pop merged)
              (push part merged))))
      (or directory default)))

(defun merge-pathnames (pathname &optional (defaults *default-pathname-defaults*) (default-version :newest))
  (let ((pathname (pathname pathname))
        (defaults (pathname defaults)))
    (intern-pathname (merge-directories (pathname-own-directory pathname) (pathname-own-directory defaults))
                     (or (pathname-own-name pathname) (pathname-own-name defaults))
                     (or (pathname-own-type pathname) (pathname-own-type defaults))
                     (or (pathname-own-version pathname)
                         (and (null (pathname-own-name pathname)) (pathname-own-version defaults))
                         default-version))))

;;; Logical pathnames

;; The type exists, but nothing makes one.
(defstruct (logical-pathname (:include pathname) (:conc-name pathname-own-)
                             (:constructor nil) (:predicate nil) (:copier nil)))

(defun refuse-logical-pathnames (name)
  (error "~A is not supported: there are no logical pathnames" name))

(defun logical-pathname (pathspec)
  (error 'simple-type-error :datum pathspec :expected-type 'logical-pathname
                            :format-control "LOGICAL-PATHNAME is not supported: there are no logical pathnames"))

(defun logical-pathname-translations (host)
  (declare (ignore host))
  (refuse-logical-pathnames 'logical-pathname-translations))

(defun (setf logical-pathname-translations) (translations host)
  (declare (ignore translations host))
  (refuse-logical-pathnames 'logical-pathname-translations))

(defun load-logical-pathname-translations (host)
  (declare (ignore host))
  (refuse-logical-pathnames 'load-logical-pathname-translations))

(defun translate-logical-pathname (pathname &key)
  (pathname pathname))
